from typing import Any

from django import forms

from clinic.forms import MomentField, reason_field
from clinic.recordings.analyses.planning import WAVEFORM_REFERENCES
from clinic.recordings.models import DopplerMeasurement, Recording
from clinic.recordings.models.doppler import TYPED_FIELDS
from clinic.studies.forms.base import RecordForm
from estimation.formats import Role

ROLE_LABELS: dict[str, str] = {
    Role.ECG: "ECG",
    Role.PULSE: "Pulse",
    Role.ARTERIAL: "Arterial pressure (reference)",
}


class FileInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = FileInput

    def clean(self, data: Any, initial: Any = None) -> Any:
        clean_one = super().clean
        return [clean_one(file, initial) for file in data or [None]]


class UploadForm(forms.Form):
    files = FilesField(  # type: ignore[assignment]
        allow_empty_file=True,  # the reader refuses it by name
        help_text="A table of samples (CSV), or a WFDB header (.hea) together with its signal files.",
    )
    rate_hz = forms.FloatField(
        label="Sampling rate (Hz)", required=False, min_value=1, help_text="Only for a table with no time column."
    )


class ChannelsForm(forms.Form):
    """A role for each channel. Its cleaned values are the arguments of `confirm_channels`."""

    started_at = MomentField(
        label="Start of the recording", help_text="Its first sample, by the clock that times the references."
    )
    pulse_delay_ms = forms.FloatField(
        label="Delay of the pulse channel (ms)",
        required=False,
        min_value=0,
        max_value=2000,
        help_text="As the monitor's maker states it; 0 if it has none. Leave it empty if you do not know.",
    )
    calibration_s = forms.IntegerField(
        label="Calibrate on the first (s)",
        min_value=0,
        max_value=1_000_000,
        help_text="Arterial pressures in this stretch calibrate and are never scored. 0 scores them all.",
    )

    def __init__(self, *args: Any, recording: Recording, **options: Any) -> None:
        options["initial"] = {
            "started_at": recording.started_at or recording.session.started_at,
            "pulse_delay_ms": None if recording.pulse_delay_s is None else f"{1000 * recording.pulse_delay_s:g}",
            "calibration_s": recording.calibration_s,
        }
        super().__init__(*args, **options)
        self.recording = recording
        if recording.study.reference_method not in WAVEFORM_REFERENCES:
            del self.fields["calibration_s"]
        if recording.confirmed:
            self.fields["reason"] = reason_field("Reason for the change")
        self.plain_names = list(self.fields)
        role_of = {name: role for role, name in recording.roles.items()}
        for number, channel in enumerate(recording.channels):
            self.fields[f"role_{number}"] = forms.ChoiceField(
                choices=[("", "Not used"), *ROLE_LABELS.items()],
                required=False,
                initial=role_of.get(channel["name"], ""),
                widget=forms.Select({"aria-label": f"Role of {channel['name']}"}),
            )

    def role_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in self.plain_names]

    def plain_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.plain_names]

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        roles: dict[str, str] = {}
        for number, channel in enumerate(self.recording.channels):
            role = values.pop(f"role_{number}", "")
            if role in roles:
                self.add_error(f"role_{number}", f"{roles[role]} already has this role. Choose one of the two.")
            elif role:
                roles[role] = channel["name"]
        if (delay_ms := values.pop("pulse_delay_ms", None)) is not None:
            values["pulse_delay_s"] = delay_ms / 1000
        # The field shows whole seconds; left alone, it must not drop the fraction that the file gave.
        stored = self.recording.started_at
        if stored and values.get("started_at") == stored.replace(microsecond=0):
            values["started_at"] = stored
        return values | {"roles": roles}


class DopplerForm(RecordForm):
    taken_at = MomentField(label="Time", help_text="Estimates and references are paired by their times.")

    class Meta:
        model = DopplerMeasurement
        fields = ["taken_at", *TYPED_FIELDS]

    def phases(self) -> list[list[forms.BoundField]]:
        return [[field for field in self if field.name.startswith(phase)] for phase in ("systolic", "diastolic")]
