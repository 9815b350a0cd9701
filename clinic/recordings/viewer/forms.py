import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from clinic.forms import reason_field
from clinic.recordings.models import Recording

ELAPSED = re.compile(r"\d{1,7}(:[0-5]\d){0,2}([.,]\d{1,6})?", re.ASCII)


class ElapsedField(forms.Field):
    """A place in a recording, typed as 1:02:03.5, 62:03.5 or 3723.5."""

    def to_python(self, value: str | None) -> float | None:
        if not (text := (value or "").strip()):
            return None
        if not ELAPSED.fullmatch(text):
            raise ValidationError("Give the time from the recording's start as h:mm:ss, such as 0:01:20.5.")
        parts = reversed(text.replace(",", ".").split(":"))
        return round(sum(float(part) * 60.0**place for place, part in enumerate(parts)), 6)


class ExclusionForm(forms.Form):
    start_s = ElapsedField(label="From", help_text="Recording time: h:mm:ss, m:ss or seconds.")
    end_s = ElapsedField(label="To")
    channel = forms.ChoiceField(required=False)  # its choices are the recording's
    reason = reason_field()

    def __init__(self, *args: Any, recording: Recording, **options: Any) -> None:
        super().__init__(*args, **options)
        choices = [("", "All channels"), *((name, name) for name in recording.channel_names)]
        self.fields["channel"] = forms.ChoiceField(choices=choices, required=False)


class SpanForm(forms.Form):
    start = forms.FloatField()
    end = forms.FloatField()
