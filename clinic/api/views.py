"""The page on which people make and revoke their own tokens."""

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from clinic.api.tokens import create_token, revoke_token
from clinic.forms import bind, show_refusal
from clinic.studies.access import actor


class TokenForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="The program that will use it, such as “Ward 3 gateway”.")


def tokens(request: HttpRequest) -> HttpResponse:
    user, secret = actor(request), ""
    if "revoke" in request.POST:
        return _revoke(request, request.POST["revoke"])
    form = bind(TokenForm, request)
    if form.is_valid():
        # No redirect follows, since the secret would have to be stored to outlast one.
        try:
            secret, form = create_token(name=form.cleaned_data["name"], by=user), TokenForm()
        except ValidationError as refusal:
            show_refusal(form, refusal)
    return render(request, "api/tokens.html", {"form": form, "secret": secret, "tokens": user.tokens.all()})


def _revoke(request: HttpRequest, sent: str) -> HttpResponse:
    pk = int(sent) if sent.isdecimal() and len(sent) < 20 else None
    token = get_object_or_404(actor(request).tokens, pk=pk)
    revoke_token(token=token, by=actor(request))
    messages.success(request, f"The token “{token}” is revoked.")
    return redirect("tokens")
