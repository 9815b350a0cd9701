from clinic.studies.models.device import Device
from clinic.studies.models.readings import CuffReference, DeviceEstimate, Use
from clinic.studies.models.session import Session
from clinic.studies.models.study import Membership, Population, ReferenceMethod, Role, Study
from clinic.studies.models.subject import Condition, Subject
from clinic.studies.models.submission import Submission

__all__ = [
    "Condition",
    "CuffReference",
    "Device",
    "DeviceEstimate",
    "Membership",
    "Population",
    "ReferenceMethod",
    "Role",
    "Session",
    "Study",
    "Subject",
    "Submission",
    "Use",
]
