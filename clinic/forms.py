"""What every form page shares: its look, and the path from a valid form to an action."""

from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from clinic.studies.access import LOCKED, study_context
from clinic.studies.submissions import once
from clinic.studies.versions import Overtaken, with_settings
from clinic.upkeep.storage import NOT_STORED, is_failed_write


class Renderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"


class MomentField(forms.DateTimeField):
    """A date and time to the second, in the study's zone."""

    widget = forms.DateTimeInput(attrs={"type": "datetime-local", "step": 1}, format="%Y-%m-%dT%H:%M:%S")

    def validate(self, value: datetime | None) -> None:
        super().validate(value)
        if value and not 1900 <= value.year < 3000:
            raise ValidationError("Check the year.")

    def prepare_value(self, value: Any) -> Any:
        value = super().prepare_value(value)
        return value.replace(microsecond=0) if isinstance(value, datetime) else value


class Suggestions(forms.TextInput):
    """Free text, with the usual answers on offer."""

    template_name = "forms/suggestions.html"

    def __init__(self, options: Iterable[str]) -> None:
        super().__init__()
        self.options = list(options)

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        return super().get_context(name, value, {**(attrs or {}), "list": f"{name}-options"}) | {
            "options": self.options
        }


def reason_field(label: str = "Reason") -> forms.CharField:
    return forms.CharField(
        label=label, max_length=500, widget=forms.Textarea({"rows": 2}), help_text="Kept in the audit trail."
    )


class ReasonForm(forms.Form):
    reason = reason_field()


@dataclass(frozen=True)
class Page:
    """The words around a form, and where Cancel leads."""

    title: str
    submit: str
    back: str
    intro: str = ""
    done: str = ""
    section: str = ""  # the navigation entry to mark
    template: str = "forms/page.html"


def bind(form_class: type[forms.BaseForm], request: HttpRequest, **options: Any) -> Any:
    if request.method == "POST":
        return form_class(request.POST, request.FILES, **options)
    return form_class(**options)


def show_refusal(form: forms.BaseForm, refusal: ValidationError) -> None:
    """Put an action's refusal beside its field where the form has that field, else above the form."""
    if isinstance(refusal, Overtaken):
        _catch_up(form, refusal)
    by_field = refusal.message_dict if hasattr(refusal, "error_dict") else {"": refusal.messages}
    for name, reasons in by_field.items():
        form.add_error(name if name in form.fields else None, ValidationError(reasons))


def _catch_up(form: forms.BaseForm, overtaken: Overtaken) -> None:
    """Keep what was typed. A field left alone takes the other person's value, or saving again would undo theirs."""
    data: Any = copy(form.data)
    data["version"] = overtaken.version
    typed = with_settings(form.cleaned_data)
    for name, seen in overtaken.seen.items():
        if (field := form.fields.get(name)) and field.to_python(seen) == typed[name]:
            value = field.prepare_value(overtaken.current.get(name))
            data.setlist(name, value if isinstance(value, list) else [value])
    form.data = data


def form_page(
    request: HttpRequest, form: forms.BaseForm, page: Page, act: Callable[..., Any], **context: Any
) -> HttpResponse:
    """Call `act` with a valid form's values, then go to the address or record that it returns, or back."""

    def answer() -> HttpResponse:
        if form.is_bound and study_context(request).get("read_only"):
            form.add_error(None, LOCKED)  # the action would refuse too, but only after reading and storing an upload
        elif form.is_valid():
            try:
                destination = act(**form.cleaned_data)
            except ValidationError as refusal:
                show_refusal(form, refusal)
            except OSError as error:
                if not is_failed_write(error):
                    raise
                form.add_error(None, NOT_STORED)
            else:
                if page.done:
                    messages.success(request, page.done)
                return redirect(destination or page.back)
        return render(request, page.template, {"form": form, "page": page, "section": page.section, **context})

    return once(request, page.back, answer)
