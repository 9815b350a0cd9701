from django.apps import apps

from clinic.celery import app
from clinic.jobs import runner


@app.task
def run(model_label: str, pk: int) -> None:
    runner.run(apps.get_model(model_label), pk)
