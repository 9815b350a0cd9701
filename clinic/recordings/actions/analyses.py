from django.core.exceptions import ValidationError

from clinic.accounts.models import User
from clinic.jobs.models import State
from clinic.recordings.analyses.planning import supersede
from clinic.recordings.models import Analysis
from clinic.studies.access import writing
from clinic.studies.actions.records import announce


def retry_analysis(*, analysis: Analysis, by: User) -> None:
    """Replace an analysis that gave no result with a new run, as after a fault in storage has been mended."""
    with writing(analysis.study, by):
        analysis.refresh_from_db()
        if analysis.superseded or analysis.state not in (State.FAILED, State.NO_RESULT):
            raise ValidationError("Only a current analysis that gave no result can be run again.")
        supersede(analysis, reason="Run again on request.", by=by)
        announce(analysis.source)
