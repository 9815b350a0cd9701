import base64
import hmac
import re
import time
from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from clinic.audit.models import AuditEvent
from tests.support import PASSWORD


class Browser(Client):
    def send(self, name, /, *args, **values):
        return self.post(reverse(name, args=args), values, follow=True)

    def sign_in(self, username="coordinator", password=PASSWORD):
        return self.send("sign-in", username=username, password=password)

    @property
    def is_in(self):
        return self.get(reverse("studies")).status_code == 200

    def choose_password(self, text, password="quite a long phrase"):
        """Follow the link in a page or a mail."""
        opened = self.get(re.search(r"/set-password/[\w-]+/\w+/", text)[0])
        if opened.status_code != 302:
            return opened
        return self.post(opened.url, {"new_password1": password, "new_password2": password}, follow=True)


class Phone:
    """An authenticator app, written from RFC 6238 and RFC 4226."""

    def __init__(self, page):
        self.key = base64.b32decode(re.search(r"data-key>([A-Z2-7 ]+)<", page)[1].replace(" ", ""))

    def code(self):
        digest = hmac.digest(self.key, (int(time.time()) // 30).to_bytes(8), "sha1")
        start = digest[-1] & 15
        return f"{(int.from_bytes(digest[start : start + 4]) & 0x7FFFFFFF) % 10**6:06}"


@pytest.fixture
def browser(db):
    """Opens a new browser, signed in as someone or as nobody."""

    def open_browser(user=None):
        opened = Browser()
        if user:
            opened.force_login(user)
        return opened

    return open_browser


@pytest.fixture
def wait(monkeypatch):
    def move_clocks(**span):
        seconds, now, ahead = time.time, timezone.now, timedelta(**span)
        monkeypatch.setattr(time, "time", lambda: seconds() + ahead.total_seconds())
        monkeypatch.setattr(timezone, "now", lambda: now() + ahead)

    return move_clocks


@pytest.fixture
def enrol(wait):
    """Sets up a second factor, and returns the phone with the recovery codes written on its back."""

    def set_up(browser):
        phone = Phone(browser.get(reverse("second-factor-on")).text)
        page = browser.send("second-factor-on", code=phone.code(), password=PASSWORD).text
        phone.recovery = re.findall(r"<code>(\w{4}(?:-\w{4}){3})</code>", page)
        wait(seconds=60)
        return phone

    return set_up


@pytest.fixture
def verbs(db):
    return lambda: list(AuditEvent.objects.filter(study=None).order_by("id").values_list("verb", flat=True))
