from django.urls import path

from clinic.audit import views

urlpatterns = [path("studies/<int:pk>/audit/", views.audit, name="audit")]
