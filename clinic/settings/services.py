"""The database, the file store and the queue: all in one folder, unless the environment names a service."""

from typing import Any

from clinic.settings.environment import HOME, env

_CONNECT_TIMEOUT_S = 5
_REDIS_TIMEOUT_S = 2


def _database() -> dict[str, Any]:
    url = env.str("DATABASE_URL", default="")
    database: dict[str, Any] = env.db_url_config(url) if url else {"ENGINE": "django.db.backends.sqlite3"}
    options: dict[str, Any]
    if database["ENGINE"].endswith("sqlite3"):
        database.setdefault("NAME", HOME / "pulseproof.sqlite3")
        # Writers queue for the lock up front; a deferred transaction would fail on meeting another writer.
        options = {
            "transaction_mode": "IMMEDIATE",
            "timeout": 60,
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
        }
    else:
        database |= {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
        options = {"connect_timeout": _CONNECT_TIMEOUT_S}
    return database | {"OPTIONS": options | database.get("OPTIONS", {})}


DATABASES = {"default": _database()}

MEDIA_ROOT = env.str("PULSEPROOF_FILES", default="") or HOME / "files"
FILE_UPLOAD_PERMISSIONS = 0o600
STORAGES: dict[str, dict[str, Any]] = {
    "default": {"BACKEND": "clinic.upkeep.storage.Disk"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
if _BUCKET := env.str("PULSEPROOF_S3_BUCKET", default=""):
    _ENDPOINT = env.str("PULSEPROOF_S3_ENDPOINT", default="") or None
    STORAGES["default"] = {
        "BACKEND": "clinic.s3.Bucket",
        "OPTIONS": {"bucket_name": _BUCKET, "endpoint_url": _ENDPOINT},
    }

REDIS_URL = env.str("REDIS_URL", default="")
REDIS_PREFIX = env.str("PULSEPROOF_REDIS_PREFIX", default="pulseproof:")
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any]
if REDIS_URL:
    CELERY_BROKER_URL = REDIS_URL
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "global_keyprefix": REDIS_PREFIX,
        "socket_connect_timeout": _REDIS_TIMEOUT_S,
        "socket_timeout": _REDIS_TIMEOUT_S,
        "max_retries": 0,  # for sending, which a request waits on
    }
    CELERY_TASK_ACKS_LATE = True  # so that a busy worker reserves no job that an idle one could start
else:
    _QUEUE = HOME / "queue"
    _QUEUE.mkdir(exist_ok=True)
    CELERY_BROKER_URL = "filesystem://localhost//"
    CELERY_BROKER_TRANSPORT = "clinic.jobs.transport:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "data_folder_in": str(_QUEUE),
        "data_folder_out": str(_QUEUE),
        "polling_interval": 0.1,
    }
CELERY_BROKER_CONNECTION_MAX_RETRIES = None  # a worker waits for Redis to come back
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1

# A running job that has been silent for this long has lost its worker.
JOB_STALE_AFTER_S = env.float("PULSEPROOF_JOB_STALE_AFTER_S", default=60.0)
JOB_MAX_ATTEMPTS = 3
JOB_TIME_LIMIT_S = env.float("PULSEPROOF_JOB_TIME_LIMIT_S", default=3600.0)
