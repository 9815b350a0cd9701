from functools import partial

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from clinic.accounts.actions import create_account, set_password_path
from clinic.accounts.models import User
from clinic.forms import Page, ReasonForm, bind, form_page
from clinic.studies import actions
from clinic.studies.access import Right, actor, fetch
from clinic.studies.forms.study import MemberForm
from clinic.studies.models import Membership, Study


def index(request: HttpRequest, pk: int) -> HttpResponse:
    study = fetch(request, Study, pk, Right.MEMBERS)

    @transaction.atomic
    def add(username: str, role: str, full_name: str) -> None:
        known = User.objects.filter(username__iexact=username).first()
        if known is None and not full_name:
            raise ValidationError({"username": "No account has this name. To create one, give the full name too."})
        user = known or create_account(username=username, full_name=full_name, by=actor(request))
        actions.add_member(study=study, user=user, role=role, by=actor(request))
        messages.success(request, f"{user} is now a {role} in this study.")
        if known is None:
            link = request.build_absolute_uri(set_password_path(user))
            messages.info(request, f"Send them this link to choose a password. It is shown only once: {link}")

    page = Page("Members", "Add member", request.path, template="studies/members.html")
    memberships = study.memberships.select_related("user").order_by("user__username", "role")
    return form_page(request, bind(MemberForm, request), page, add, memberships=memberships)


def remove(request: HttpRequest, pk: int) -> HttpResponse:
    membership = fetch(request, Membership, pk, Right.MEMBERS)
    back = reverse("members", args=[membership.study_id])
    page = Page(f"Remove {membership}", "Remove role", back, done="Role removed.", section="members")
    act = partial(actions.remove_member, membership=membership, by=actor(request))
    return form_page(request, bind(ReasonForm, request), page, act)
