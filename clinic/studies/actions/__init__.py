"""Every write to a study is one of these verbs. Each names who acts, checks their right and writes the trail."""

from clinic.studies.actions.lock import lock_study, unlock_study
from clinic.studies.actions.readings import (
    add_device_reading,
    add_reference,
    correct_device_reading,
    correct_reference,
    void_device_reading,
    void_reference,
)
from clinic.studies.actions.study import (
    add_device,
    add_member,
    correct_device,
    correct_study,
    create_study,
    remove_member,
)
from clinic.studies.actions.subjects import (
    correct_session,
    correct_subject,
    enrol_subject,
    open_session,
    set_subject_status,
)

__all__ = [
    "add_device",
    "add_device_reading",
    "add_member",
    "add_reference",
    "correct_device",
    "correct_device_reading",
    "correct_reference",
    "correct_session",
    "correct_study",
    "correct_subject",
    "create_study",
    "enrol_subject",
    "lock_study",
    "open_session",
    "remove_member",
    "set_subject_status",
    "unlock_study",
    "void_device_reading",
    "void_reference",
]
