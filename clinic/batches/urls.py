from django.urls import path

from clinic.batches import views

urlpatterns = [
    path("studies/<int:pk>/batches/", views.upload, name="batches"),
    path("batches/<int:pk>/", views.detail, name="batch"),
]
