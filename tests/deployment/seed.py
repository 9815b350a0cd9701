"""Acts as one more site machine: it queues an analysis, then a report, and prints a cookie and their addresses."""

import time

from clinic.cli.site import set_up


def main():
    from django.conf import settings
    from django.test import Client
    from django.urls import reverse

    from clinic.accounts.models import User
    from clinic.reports.actions import draft_report
    from clinic.reports.models import Evaluation
    from tests.deployment.work import confirmed_recording, new_session, paired_device

    user = User.objects.create_user("coordinator")
    recording = confirmed_recording(new_session("Signals", user), user)
    device = paired_device(new_session("Readings", user), user)
    deadline = time.monotonic() + 120
    while Evaluation.objects.get(device=device).is_pending and time.monotonic() < deadline:
        time.sleep(0.2)
    report = draft_report(device=device, by=user)
    client = Client()
    client.force_login(user)
    cookie = client.cookies[settings.SESSION_COOKIE_NAME]
    print(f"{cookie.key}={cookie.value}", reverse("report-pdf", args=[report.pk]), recording.session.get_absolute_url())


if __name__ == "__main__":
    set_up()
    main()
