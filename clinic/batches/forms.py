from collections.abc import Iterator
from typing import Any

from django import forms

from clinic.batches.actions import Match
from clinic.batches.models import Batch, Filing
from clinic.batches.names import guess_subject
from clinic.forms import MomentField
from clinic.recordings.forms import FilesField


class BatchForm(forms.Form):
    files = FilesField(  # type: ignore[assignment]
        allow_empty_file=True, help_text="Choose them all at once: WFDB headers find their signal files."
    )


class MatchForm(forms.Form):
    """A subject and a start for each recording that has not been filed."""

    rate_hz = forms.FloatField(
        label="Sampling rate (Hz)", required=False, min_value=1, help_text="Used only for files that state none."
    )
    accept_roles = forms.BooleanField(
        label="Take each channel's role from its name, and start the analyses", required=False, initial=True
    )

    def __init__(self, *args: Any, batch: Batch, **options: Any) -> None:
        super().__init__(*args, **options)
        self.batch = batch
        self.subjects = {subject.code: subject for subject in batch.study.subjects.all()}
        self.filings = {each.position: each for each in batch.filings.select_related("subject", "recording__session")}
        for position, group in enumerate(batch.groups):
            filing, name = self.filings.get(position), group[0][0]
            if filing and (filing.is_pending or filing.recording):
                continue
            code = filing.subject.code if filing else guess_subject(name, self.subjects)
            subject = self.fields[f"subject_{position}"] = forms.CharField(required=False, initial=code)
            subject.widget.attrs.update({"list": "codes", "aria-label": f"Subject of {name}", "size": 10})
            start = self.fields[f"start_{position}"] = MomentField(required=False, initial=filing and filing.started_at)
            start.widget.attrs["aria-label"] = f"Start of {name}"

    def rows(self) -> Iterator[tuple[list[str], Filing | None, list[forms.BoundField]]]:
        for position, group in enumerate(self.batch.groups):
            fields = [self[name] for name in (f"subject_{position}", f"start_{position}") if name in self.fields]
            yield [name for name, _ in group], self.filings.get(position), fields

    def clean(self) -> dict[str, Any]:
        values, matches = self.cleaned_data, []
        for position in range(len(self.batch.groups)):
            code, started_at = values.pop(f"subject_{position}", ""), values.pop(f"start_{position}", None)
            if code in self.subjects:
                matches.append(Match(position, self.subjects[code], started_at))
            elif code:
                self.add_error(f"subject_{position}", "No subject has this code.")
        if not matches and not self.errors:
            self.add_error(None, "Give the subject of at least one recording.")
        return values | {"matches": matches}
