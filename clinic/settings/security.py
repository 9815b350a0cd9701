"""Secrets, sign-in, headers and logs."""

import os
import secrets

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

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "studies"
LOGOUT_REDIRECT_URL = "sign-in"

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"console": {"class": "logging.StreamHandler"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"django.request": {"level": "ERROR"}},
}
