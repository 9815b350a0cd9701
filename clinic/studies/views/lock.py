from functools import partial

from django.http import HttpRequest, HttpResponse

from clinic.forms import Page, ReasonForm, bind, form_page
from clinic.studies import actions
from clinic.studies.access import Right, actor, fetch
from clinic.studies.actions.lock import obstacles
from clinic.studies.models import Study


def lock(request: HttpRequest, pk: int) -> HttpResponse:
    study = fetch(request, Study, pk, Right.SIGN)
    page = Page(
        "Lock the study",
        "Lock study",
        study.get_absolute_url(),
        intro="Nobody can then enter, import, correct or exclude anything. Reports can still be drafted and signed, "
        "data exported and members managed. A clinician can unlock it, giving a reason.",
        done="The study is locked.",
        template="studies/lock.html",
    )
    form = bind(ReasonForm, request)
    form.fields["reason"].required = False
    act = partial(actions.lock_study, study=study, by=actor(request))
    return form_page(request, form, page, act, obstacles=obstacles(study))


def unlock(request: HttpRequest, pk: int) -> HttpResponse:
    study = fetch(request, Study, pk, Right.SIGN)
    page = Page(
        "Unlock the study",
        "Unlock study",
        study.get_absolute_url(),
        intro="Its data can then be changed again. Signed reports stay as they were signed.",
        done="The study is unlocked.",
        template="studies/lock.html",
    )
    act = partial(actions.unlock_study, study=study, by=actor(request))
    return form_page(request, bind(ReasonForm, request), page, act)
