from django.apps import AppConfig


class RecordingsConfig(AppConfig):
    name = "clinic.recordings"

    def ready(self) -> None:
        from clinic.recordings.analyses.planning import on_inputs_changed
        from clinic.studies.signals import inputs_changed

        inputs_changed.connect(on_inputs_changed)
