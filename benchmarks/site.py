"""A site of a benchmark's own, holding the demo's cuff study at any size."""

import os
import tempfile


def set_up() -> None:
    """Call this before importing anything that needs Django."""
    os.environ.setdefault("PULSEPROOF_HOME", tempfile.mkdtemp(prefix="pulseproof-benchmark-"))
    os.environ["DJANGO_SETTINGS_MODULE"] = "clinic.settings"

    import django
    from django.core.management import call_command

    django.setup()
    call_command("migrate", verbosity=0)


def cuff_study(subjects: int):
    from clinic.accounts.models import User
    from clinic.demo import cuff_study
    from clinic.demo.team import Team
    from clinic.jobs.runner import run_queued
    from clinic.studies.models import Role, Study

    users = {role: User.objects.get_or_create(username=role)[0] for role in Role.values}
    cuff_study.build(Team(**users, passwords={}), subjects)
    run_queued()
    return Study.objects.latest("pk")
