from django.urls import path

from clinic.recordings.views import analyses, doppler, recordings, viewer

urlpatterns = [
    path("sessions/<int:pk>/recordings/new/", recordings.upload, name="recording-add"),
    path("recordings/<int:pk>/", recordings.detail, name="recording"),
    path("recordings/<int:pk>/channels/", recordings.channels, name="recording-channels"),
    path("recordings/<int:pk>/void/", recordings.void, name="recording-void"),
    path("recordings/<int:pk>/viewer/", viewer.viewer, name="recording-viewer"),
    path("recordings/<int:pk>/scene/", viewer.scene, name="recording-scene"),
    path("exclusions/<int:pk>/withdraw/", viewer.withdraw, name="exclusion-withdraw"),
    path("estimates/<int:pk>/beats/", viewer.behind_estimate, name="estimate-beats"),
    path("references/<int:pk>/beats/", viewer.behind_reference, name="reference-beats"),
    path("recording-files/<int:pk>/", recordings.download, name="recording-file"),
    path("sessions/<int:pk>/doppler/new/", doppler.add, name="doppler-add"),
    path("doppler/<int:pk>/", doppler.detail, name="doppler"),
    path("doppler/<int:pk>/edit/", doppler.edit, name="doppler-edit"),
    path("doppler/<int:pk>/void/", doppler.void, name="doppler-void"),
    path("doppler-files/<int:pk>/", doppler.download, name="doppler-file"),
    path("analyses/<int:pk>/spectrogram.png", doppler.spectrogram, name="analysis-spectrogram"),
    path("analyses/<int:pk>/", analyses.detail, name="analysis"),
    path("analyses/<int:pk>/retry/", analyses.retry, name="analysis-retry"),
]
