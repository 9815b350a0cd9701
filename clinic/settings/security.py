"""Secrets, sign-in, headers and logs."""

import os
import secrets
from datetime import timedelta
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from clinic.settings.environment import HOME, env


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


SECRET_KEY = env.str("PULSEPROOF_SECRET_KEY", default="") or _generated_secret()
DEBUG = env.bool("PULSEPROOF_DEBUG", default=False)
ALLOWED_HOSTS = env.list("PULSEPROOF_HOSTS", default=["localhost", "127.0.0.1", "[::1]"])

# A public address means production: HTTPS, ended by a proxy that sets X-Forwarded-Proto.
SITE_URL = env.str("PULSEPROOF_URL", default="").strip().rstrip("/").lower()
PRODUCTION = bool(SITE_URL)
_site = urlsplit(SITE_URL)
if PRODUCTION:
    if not _site.hostname or f"https://{_site.netloc}" != SITE_URL:
        raise ImproperlyConfigured("PULSEPROOF_URL must be https:// and a host name, with no path.")
    if DEBUG:
        raise ImproperlyConfigured("PULSEPROOF_DEBUG would show patient data, so it cannot go with PULSEPROOF_URL.")
    ALLOWED_HOSTS = [_site.hostname, *ALLOWED_HOSTS]
    CSRF_TRUSTED_ORIGINS = [SITE_URL]
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_SSL_HOST = _site.netloc
    SECURE_REDIRECT_EXEMPT = [r"^health/?$"]  # asked from beside the process, not through the proxy
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "script-src": ["'self'"],
        "style-src": ["'self'", "'unsafe-inline'"],  # Plotly styles what it draws
        "img-src": ["'self'", "data:", "blob:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = "sign-in"

LOCKOUT_FAILURES = 5
LOCKOUT_PERIOD = timedelta(minutes=15)
IDLE_TIMEOUT = timedelta(minutes=env.float("PULSEPROOF_IDLE_MINUTES", default=30))
if timedelta(minutes=2) > IDLE_TIMEOUT:
    raise ImproperlyConfigured("PULSEPROOF_IDLE_MINUTES must be at least 2: pages report activity once a minute.")
SESSION_EXPIRE_AT_BROWSER_CLOSE = True
SECOND_FACTOR_REQUIRED = env.bool("PULSEPROOF_REQUIRE_SECOND_FACTOR", default=False)
OTP_TOTP_ISSUER = "Pulseproof"
OTP_TOTP_THROTTLE_FACTOR = 0  # Wrong codes count towards the lock-out instead.

SENDS_MAIL = bool(env.str("EMAIL_URL", default=""))
if SENDS_MAIL:
    globals().update(env.email_url("EMAIL_URL"))
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = env.str("PULSEPROOF_MAIL_FROM", default=f"pulseproof@{_site.hostname or 'localhost'}")

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"scrubbed": {"()": "clinic.accounts.logs.ScrubbingFormatter"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "scrubbed"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        # Naming a logger takes away the handlers that it came with.
        "django": {"level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "gunicorn.error": {"propagate": True},
    },
}
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
