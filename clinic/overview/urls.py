from django.urls import path

from clinic.overview import views

urlpatterns = [
    path("studies/<int:pk>/subjects/", views.subjects, name="subjects"),
    path("studies/<int:pk>/recruitment/", views.recruitment, name="recruitment"),
    path("studies/<int:pk>/to-do/", views.todo, name="todo"),
]
