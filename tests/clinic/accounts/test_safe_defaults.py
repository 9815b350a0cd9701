import logging
import os
import re
import runpy
import subprocess
import sys

import pytest
from django.apps import apps
from django.core.exceptions import ImproperlyConfigured
from django.urls import reverse

from clinic import paths
from clinic.accounts.logs import ScrubbingFormatter
from clinic.accounts.models import User
from clinic.demo.load import load_demo
from clinic.settings import security
from estimation.errors import InputError
from tests.support import PASSWORD

ADDRESS = "https://pulseproof.example.org"
PATIENT = "SUBJECT-4711"


@pytest.fixture
def settings_with(monkeypatch):
    def read(**environment):
        for name, value in environment.items():
            monkeypatch.setenv(name, value)
        return runpy.run_path(security.__file__)

    return read


@pytest.fixture
def log(caplog):
    """What the site's own handler would print."""
    (formatter,) = {h.formatter for h in logging.root.handlers if isinstance(h.formatter, ScrubbingFormatter)}
    return lambda: "\n".join(map(formatter.format, caplog.records))


def test_one_variable_makes_djangos_deployment_check_clean(tmp_path):
    environment = {"PULSEPROOF_URL": ADDRESS, "PULSEPROOF_HOME": str(tmp_path), "PATH": os.environ["PATH"]}
    command = [sys.executable, "-m", "django", "check", "--deploy", "--fail-level=DEBUG", "--settings=clinic.settings"]
    checked = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stderr
    assert (tmp_path / "secret-key").stat().st_mode & 0o077 == 0


def test_production_insists_on_https_behind_its_proxy(settings_with, settings, client, db):
    for name, value in settings_with(PULSEPROOF_URL=ADDRESS + "/").items():
        if name.startswith(("SECURE_", "CSRF_", "ALLOWED_")):
            setattr(settings, name, value)
    host = {"Host": "pulseproof.example.org"}
    assert client.get(reverse("sign-in"), headers=host).url == ADDRESS + reverse("sign-in")
    page = client.get(reverse("sign-in"), headers=host | {"X-Forwarded-Proto": "https"})
    assert "max-age=31536000" in page["Strict-Transport-Security"]
    assert page.cookies["csrftoken"]["secure"]
    assert client.get(reverse("health"), headers={"Host": "localhost"}).status_code != 301


@pytest.mark.parametrize(
    "environment",
    [
        {"PULSEPROOF_URL": "http://pulseproof.example.org"},
        {"PULSEPROOF_URL": "pulseproof.example.org"},
        {"PULSEPROOF_URL": ADDRESS + "/site"},
        {"PULSEPROOF_URL": ADDRESS, "PULSEPROOF_DEBUG": "true"},
        {"PULSEPROOF_IDLE_MINUTES": "0"},
    ],
)
def test_unsafe_settings_are_refused_by_name(settings_with, environment):
    with pytest.raises(ImproperlyConfigured, match=list(environment)[-1]):
        settings_with(**environment)


def test_debug_and_mail_are_off_until_asked_for(settings_with):
    assert (settings_with()["DEBUG"], settings_with()["SENDS_MAIL"]) == (False, False)
    mail = settings_with(EMAIL_URL="smtp+tls://name:word@mail.example.org:587")
    assert (mail["SENDS_MAIL"], mail["EMAIL_HOST"], mail["EMAIL_USE_TLS"]) == (True, "mail.example.org", True)


def test_production_neither_makes_demo_accounts_nor_admits_old_ones(browser, settings):
    old = User.objects.create_user("demo-sponsor", password=PASSWORD)
    visitor = browser(old)
    settings.PRODUCTION = True
    with pytest.raises(InputError, match="demo accounts"):
        load_demo()
    assert User.objects.get() == old
    assert not visitor.is_in
    visitor.sign_in("demo-sponsor")
    assert not visitor.is_in


def test_scripts_come_only_from_our_own_files(client, db):
    assert "script-src 'self'" in client.get(reverse("sign-in"))["Content-Security-Policy"].split("; ")
    inline = re.compile(r"<script(?![^>]*\b(src=|type=\"application/json))|\son[a-z]+=[\"']|hx-on|javascript:")
    assert [path.name for path in paths.TEMPLATES.rglob("*.html") if inline.search(path.read_text())] == []


def test_djangos_admin_is_not_there(signed_in, admin_user):
    assert not apps.is_installed("django.contrib.admin")
    assert signed_in(admin_user).get("/admin/").status_code == 404


def test_a_server_error_is_logged_by_kind_and_place_alone(signed_in, coordinator, study, monkeypatch, log):
    def crash(*_):
        try:
            int(PATIENT)
        except ValueError as error:
            raise KeyError(PATIENT) from error

    monkeypatch.setattr("clinic.studies.views.members.fetch", crash)
    visitor = signed_in(coordinator)
    visitor.raise_request_exception = False
    assert visitor.get(reverse("members", args=[study.pk]), {"q": PATIENT}).status_code == 500
    assert all(part in log() for part in ("500 /studies/<int:pk>/members/", "KeyError", "ValueError", "in crash"))
    assert PATIENT not in log()


def test_a_refused_request_is_logged_without_its_address(client, db, log):
    assert client.get(f"/{PATIENT}/", headers={"Host": PATIENT}).status_code == 400
    assert "DisallowedHost" in log()
    assert PATIENT not in log()


def test_libraries_cannot_quote_data_in_the_log(log):
    error = ValueError(PATIENT)
    logging.getLogger("celery.app.trace").error("Task raised %(exc)s", {"exc": repr(error)}, exc_info=error)
    logging.getLogger("gunicorn.error").error("Error handling request %s", f"/?q={PATIENT}")
    logging.getLogger("py.warnings").warning(f"reader.py:3: UserWarning: could not read {PATIENT}")
    logging.getLogger("weasyprint").warning("No glyph for %s", PATIENT)
    logging.getLogger("clinic.jobs").error("Job %s raised %s", 7, error)
    assert len(log().splitlines()) == 6
    assert "reader.py:3: UserWarning" in log()
    assert "Job 7 raised ValueError" in log()
    assert PATIENT not in log()
