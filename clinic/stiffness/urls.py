from django.urls import path

from clinic.stiffness import views

urlpatterns = [
    path("studies/<int:pk>/pwv-models/new/", views.train, name="pwv-model-add"),
    path("pwv-models/<int:pk>/", views.detail, name="pwv-model"),
    path("pwv-models/<int:pk>/model.json", views.download, name="pwv-model-file"),
]
