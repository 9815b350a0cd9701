"""The real settings, with quick password hashing and faults that a test can switch on."""

from clinic.settings import *  # noqa: F403

INSTALLED_APPS = [*INSTALLED_APPS, "tests.faults.sabotage.Sabotage"]  # noqa: F405
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
