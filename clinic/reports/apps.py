from django.apps import AppConfig


class ReportsConfig(AppConfig):
    name = "clinic.reports"

    def ready(self) -> None:
        from clinic.reports.freshness import on_inputs_changed
        from clinic.studies.signals import inputs_changed

        inputs_changed.connect(on_inputs_changed)
