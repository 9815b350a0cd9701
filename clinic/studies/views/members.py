from functools import partial

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.forms import Form
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from clinic.accounts import links
from clinic.accounts.actions import create_account
from clinic.accounts.models import User
from clinic.forms import Page, ReasonForm, bind, form_page
from clinic.studies import actions
from clinic.studies.access import Right, actor, fetch
from clinic.studies.forms.study import MemberForm
from clinic.studies.models import Membership, Study


def index(request: HttpRequest, pk: int) -> HttpResponse:
    study = fetch(request, Study, pk, Right.MEMBERS)
    by = actor(request)

    def add(username: str, role: str, full_name: str, email: str) -> None:
        known = User.objects.filter(username__iexact=username).first()
        if known is None and not full_name:
            raise ValidationError({"username": "No account has this name. To create one, give the full name too."})
        with transaction.atomic():
            user = known or create_account(username=username, full_name=full_name, email=email, by=by)
            path = None if known else links.issue(user=user, by=by)
            actions.add_member(study=study, user=user, role=role, by=by)
        messages.success(request, f"{user} is now a {role} in this study.")
        if path:
            links.hand_over(request, user, path)

    page = Page("Members", "Add member", request.path, template="studies/members.html")
    memberships = study.memberships.select_related("user").order_by("user__username", "role")
    return form_page(request, bind(MemberForm, request), page, add, memberships=memberships)


def invite_again(request: HttpRequest, pk: int) -> HttpResponse:
    membership = fetch(request, Membership, pk, Right.MEMBERS)
    user, by, back = membership.user, actor(request), reverse("members", args=[membership.study_id])
    if not (user.is_unused and links.may_issue(user, by)):
        messages.warning(request, f"Only a site administrator can issue a link for {user}, on the People page.")
        return redirect(back)
    page = Page(f"Invite {user} again", "Issue a new link", back, "The earlier link stops working.", section="members")
    return form_page(
        request, bind(Form, request), page, lambda: links.hand_over(request, user, links.issue(user=user, by=by))
    )


def remove(request: HttpRequest, pk: int) -> HttpResponse:
    membership = fetch(request, Membership, pk, Right.MEMBERS)
    back = reverse("members", args=[membership.study_id])
    page = Page(f"Remove {membership}", "Remove role", back, done="Role removed.", section="members")
    act = partial(actions.remove_member, membership=membership, by=actor(request))
    return form_page(request, bind(ReasonForm, request), page, act)
