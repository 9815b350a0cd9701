from django.urls import path

from clinic.studies.views import devices, lock, members, readings, sessions, studies, subjects

urlpatterns = [
    path("", studies.index, name="studies"),
    path("studies/new/", studies.create, name="study-add"),
    path("studies/<int:pk>/", studies.enter, name="study"),
    path("studies/<int:pk>/settings/", studies.edit, name="study-edit"),
    path("studies/<int:pk>/lock/", lock.lock, name="study-lock"),
    path("studies/<int:pk>/unlock/", lock.unlock, name="study-unlock"),
    path("studies/<int:pk>/members/", members.index, name="members"),
    path("memberships/<int:pk>/remove/", members.remove, name="member-remove"),
    path("studies/<int:pk>/devices/", devices.index, name="devices"),
    path("studies/<int:pk>/devices/new/", devices.add, name="device-add"),
    path("devices/<int:pk>/edit/", devices.edit, name="device-edit"),
    path("studies/<int:pk>/subjects/new/", subjects.enrol, name="subject-add"),
    path("subjects/<int:pk>/edit/", subjects.edit, name="subject-edit"),
    path("subjects/<int:pk>/status/", subjects.status, name="subject-status"),
    path("subjects/<int:pk>/sessions/new/", sessions.add, name="session-add"),
    path("sessions/<int:pk>/", sessions.detail, name="session"),
    path("sessions/<int:pk>/edit/", sessions.edit, name="session-edit"),
    path("sessions/<int:pk>/references/new/", readings.add_reference, name="reference-add"),
    path("references/<int:pk>/edit/", readings.edit_reference, name="reference-edit"),
    path("references/<int:pk>/void/", readings.void_reference, name="reference-void"),
    path("sessions/<int:pk>/readings/new/", readings.add_reading, name="reading-add"),
    path("readings/<int:pk>/edit/", readings.edit_reading, name="reading-edit"),
    path("readings/<int:pk>/void/", readings.void_reading, name="reading-void"),
]
