from django.db.models import Q
from django.http import HttpRequest
from ninja import Query, Router

from clinic.api.operations.common import gives
from clinic.api.paging import Page, Paging, Rows, page_of
from clinic.api.schemas import studies as schemas
from clinic.studies.access import Right, actor, fetch
from clinic.studies.models import Device, Study

router = Router(tags=["Studies"])


@router.get("/studies", response=gives(Page[schemas.Study]))
def list_studies(request: HttpRequest, query: Query[Paging]) -> Rows:
    user, studies = actor(request), Study.objects.all()
    if not user.is_superuser:
        studies = studies.filter(Q(pk__in=user.memberships.values("study")) | Q(created_by=user))
    return page_of(request, studies, query)


@router.get("/studies/{int:study_id}", response=gives(schemas.Study))
def read_study(request: HttpRequest, study_id: int) -> Study:
    return fetch(request, Study, study_id, None)


@router.get("/studies/{int:study_id}/devices", response=gives(Page[schemas.Device]))
def list_devices(request: HttpRequest, study_id: int, query: Query[Paging]) -> Rows:
    return page_of(request, fetch(request, Study, study_id, Right.DASHBOARD).devices.all(), query)


@router.get("/devices/{int:device_id}", response=gives(schemas.Device))
def read_device(request: HttpRequest, device_id: int) -> Device:
    return fetch(request, Device, device_id, Right.DASHBOARD)
