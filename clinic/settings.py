"""One settings module for every deployment. What differs comes from the environment."""

import os
import secrets
from importlib.util import find_spec
from pathlib import Path

import environ

from clinic import paths

env = environ.Env()

HOME = paths.home()
HOME.mkdir(mode=0o700, parents=True, exist_ok=True)


def _generated_secret() -> str:
    path = HOME / "secret-key"
    if not path.exists():
        # Linked into place, so that processes starting together all read the same, whole key.
        draft = HOME / f"secret-key.{os.getpid()}"
        draft.touch(mode=0o600)
        draft.write_text(secrets.token_urlsafe(64))
        try:
            os.link(draft, path)
        except FileExistsError:
            pass
        finally:
            draft.unlink()
    return path.read_text().strip()


def _plotly_scripts() -> Path:
    spec = find_spec("plotly")
    assert spec is not None and spec.origin is not None  # noqa: PT018
    return Path(spec.origin).parent / "package_data"


SECRET_KEY = env.str("PULSEPROOF_SECRET_KEY", default="") or _generated_secret()
DEBUG = env.bool("PULSEPROOF_DEBUG", default=False)
ALLOWED_HOSTS = env.list("PULSEPROOF_HOSTS", default=["localhost", "127.0.0.1", "[::1]"])

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "django_htmx",
    "clinic.accounts",
    "clinic.audit",
    "clinic.jobs",
    "clinic.studies",
    "clinic.imports",
    "clinic.bmode",
    "clinic.recordings",
    "clinic.stiffness",
    "clinic.batches",
    "clinic.guided",
    "clinic.overview",
    "clinic.trends",
    "clinic.reports",
    "clinic.demo",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "clinic.middleware.page_defaults",
]

ROOT_URLCONF = "clinic.urls"
WSGI_APPLICATION = "clinic.wsgi.application"
FORM_RENDERER = "clinic.forms.Renderer"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [paths.TEMPLATES],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "clinic.studies.access.study_context",
            ],
            "builtins": ["clinic.filters", "django.templatetags.static"],
        },
    }
]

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
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "studies"
LOGOUT_REDIRECT_URL = "sign-in"

LANGUAGE_CODE = "en-gb"
TIME_ZONE = "UTC"
USE_TZ = True

STATIC_URL = "static/"
STATICFILES_DIRS = [paths.STATIC, ("plotly", _plotly_scripts())]
WHITENOISE_USE_FINDERS = True
MEDIA_ROOT = HOME / "files"
DATA_UPLOAD_MAX_NUMBER_FILES = 1000
DATA_UPLOAD_MAX_NUMBER_FIELDS = 2500
FILE_UPLOAD_PERMISSIONS = 0o600

_QUEUE = HOME / "queue"
_QUEUE.mkdir(exist_ok=True)
CELERY_BROKER_URL = "filesystem://localhost//"
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "data_folder_in": str(_QUEUE),
    "data_folder_out": str(_QUEUE),
    "control_folder": str(HOME / "queue-control"),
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

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"console": {"class": "logging.StreamHandler"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"django.request": {"level": "ERROR"}},
}
