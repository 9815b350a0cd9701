"""The database, the file store and the queue."""

from clinic.settings.environment import HOME, env

DATABASES = {
    "default": {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": HOME / "pulseproof.sqlite3",
        "OPTIONS": {
            # Writers queue for the lock up front; a deferred transaction would fail on meeting another writer.
            "transaction_mode": "IMMEDIATE",
            "timeout": 60,
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
        },
    }
}

MEDIA_ROOT = HOME / "files"
FILE_UPLOAD_PERMISSIONS = 0o600

_QUEUE = HOME / "queue"
_QUEUE.mkdir(exist_ok=True)
CELERY_BROKER_URL = "filesystem://localhost//"
CELERY_BROKER_TRANSPORT = "clinic.jobs.transport:Transport"
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "data_folder_in": str(_QUEUE),
    "data_folder_out": str(_QUEUE),
    "polling_interval": 0.1,
}
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_BEAT_SCHEDULE_FILENAME = str(HOME / "schedule")
CELERY_BEAT_SCHEDULE = {"sweep": {"task": "clinic.jobs.tasks.sweep", "schedule": 20.0, "options": {"expires": 60}}}

# A running job that has been silent for this long has lost its worker.
JOB_STALE_AFTER_S = env.float("PULSEPROOF_JOB_STALE_AFTER_S", default=60.0)
JOB_MAX_ATTEMPTS = 3
