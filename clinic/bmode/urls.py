from django.urls import path

from clinic.bmode import views

urlpatterns = [
    path("sessions/<int:pk>/clips/new/", views.upload, name="clip-add"),
    path("clips/<int:pk>/", views.detail, name="clip"),
    path("clips/<int:pk>/mark/", views.mark, name="clip-mark"),
    path("clips/<int:pk>/void/", views.void, name="clip-void"),
    path("clips/<int:pk>/first-frame/", views.first_frame, name="clip-first-frame"),
    path("analyses/<int:pk>/overlay/images/", views.sheet, {"part": "images"}, name="overlay-images"),
    path("analyses/<int:pk>/overlay/outlines/", views.sheet, {"part": "outlines"}, name="overlay-outlines"),
]
