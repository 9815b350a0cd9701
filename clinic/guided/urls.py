from django.urls import path

from clinic.guided import views

urlpatterns = [
    path("sessions/<int:pk>/guided/", views.guided, name="guided"),
    path("guided/<int:pk>/end/", views.end, name="guided-end"),
]
