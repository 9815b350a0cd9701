from django.urls import path

from clinic.exports import views

urlpatterns = [path("studies/<int:pk>/exports/", views.exports, name="exports")]
