"""The real settings, with a scratch home and quick password hashing."""

import atexit
import os
import shutil
import tempfile

os.environ["PULSEPROOF_HOME"] = _home = tempfile.mkdtemp(prefix="pulseproof-test-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)

from clinic.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
