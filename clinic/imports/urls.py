from django.urls import path

from clinic.imports import views

urlpatterns = [
    path("studies/<int:pk>/import/", views.choose, name="import"),
    path("imports/<int:pk>/", views.confirm, name="import-preview"),
]
