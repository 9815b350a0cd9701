from django.urls import path

from clinic.trends import views

urlpatterns = [path("subjects/<int:pk>/", views.patient, name="patient")]
