"""The real settings, with a scratch home, files and queue, and quick password hashing."""

import atexit
import os
import shutil
import tempfile
import uuid

os.environ["PULSEPROOF_HOME"] = _home = tempfile.mkdtemp(prefix="pulseproof-test-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)
for _name in ("PULSEPROOF_FILES", "PULSEPROOF_S3_BUCKET"):
    os.environ.pop(_name, None)
if os.environ.get("REDIS_URL"):
    from tests.scratch import drop_keys

    os.environ["PULSEPROOF_REDIS_PREFIX"] = _prefix = f"pulseproof-test-{uuid.uuid4().hex}:"
    atexit.register(drop_keys, os.environ["REDIS_URL"], _prefix)

from clinic.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
