from django.urls import path

from clinic.imports import downloads, views

urlpatterns = [
    path("studies/<int:pk>/import/", views.choose, name="import"),
    path("studies/<int:pk>/import/template/", downloads.template, name="import-template"),
    path("imports/<int:pk>/", views.review, name="import-preview"),
    path("imports/<int:pk>/columns/", views.columns, name="import-columns"),
    path("imports/<int:pk>/problems/", downloads.problems, name="import-problems"),
    path("imports/<int:pk>/undo/", views.undo, name="import-undo"),
    path("mappings/<int:pk>/", downloads.mapping, name="import-mapping"),
]
