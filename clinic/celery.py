import os

from celery import Celery

from clinic.jobs import Queue

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "clinic.settings")

app = Celery("pulseproof", include=["clinic.jobs.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
app.conf.task_queues = {queue.value: {"exchange": queue.value, "routing_key": queue.value} for queue in Queue}
app.conf.task_default_queue = Queue.ANALYSES.value
