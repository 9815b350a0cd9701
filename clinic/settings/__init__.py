"""One settings module for every deployment. What differs comes from the environment."""

from importlib.util import find_spec
from pathlib import Path

from clinic import paths
from clinic.settings.limits import *  # noqa: F403
from clinic.settings.security import *  # noqa: F403
from clinic.settings.services import *  # noqa: F403


def _plotly_scripts() -> Path:
    spec = find_spec("plotly")
    assert spec is not None and spec.origin is not None  # noqa: PT018
    return Path(spec.origin).parent / "package_data"


INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "django_htmx",
    "django_otp",
    "django_otp.plugins.otp_totp",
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
    "clinic.exports",
    "clinic.api",
    "clinic.demo",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "csp.middleware.CSPMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "clinic.limits.RequestLimits",
    "clinic.accounts.middleware.SessionRules",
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

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

LANGUAGE_CODE = "en-gb"
TIME_ZONE = "UTC"
USE_TZ = True

STATIC_URL = "static/"
STATICFILES_DIRS = [paths.STATIC, ("plotly", _plotly_scripts())]
WHITENOISE_USE_FINDERS = True
