from typing import Any

from django import forms
from django.contrib.auth.forms import SetPasswordForm, UsernameField
from django.core.exceptions import ValidationError

from clinic.accounts.models import User, is_barred_demo_name


def _password_field(label: str = "Your password") -> forms.CharField:
    return forms.CharField(label=label, strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"}))


def _code_field(help_text: str = "From your authenticator app, or a recovery code.") -> forms.CharField:
    widget = forms.TextInput({"autocomplete": "one-time-code", "autocapitalize": "none", "spellcheck": "false"})
    return forms.CharField(max_length=40, widget=widget, help_text=help_text)


def _not_a_demo_name(username: str) -> None:
    if is_barred_demo_name(username):
        raise ValidationError("Names that begin with “demo-” are kept for the demo.")


def username_field() -> UsernameField:
    return UsernameField(label="User name", max_length=150, validators=[User.username_validator, _not_a_demo_name])


class SignInForm(forms.Form):
    username = UsernameField(label="User name", max_length=150, widget=forms.TextInput({"autofocus": True}))
    password = _password_field("Password")


class CodeForm(forms.Form):
    code = _code_field()
    code.widget.attrs["autofocus"] = True


class ForgottenForm(forms.Form):
    email = forms.EmailField(label="Email address")


class NewPasswordForm(SetPasswordForm):
    def __init__(self, *args: Any, user: User, **options: Any) -> None:
        super().__init__(user, *args, **options)
        self.fields["new_password1"].help_text = "At least 10 characters; not a common password, nor like your name."
        self.fields["new_password2"].label = "New password again"
        self.fields["new_password2"].help_text = ""


class ChangePasswordForm(NewPasswordForm):
    password = _password_field("Current password")
    field_order = ["password"]


class EmailForm(forms.Form):
    email = forms.EmailField(label="Email address", required=False, max_length=254)
    password = _password_field()


class TurnOnForm(forms.Form):
    code = _code_field("The six digits that the app now shows.")
    password = _password_field()


class ConfirmForm(forms.Form):
    password = _password_field()
    code = _code_field()


class PersonForm(forms.Form):
    username = username_field()
    full_name = forms.CharField(max_length=150)
    email = forms.EmailField(label="Email address", required=False, max_length=254)
    administrator = forms.BooleanField(
        label="Site administrator", required=False, help_text="Manages every account, and every study’s members."
    )
