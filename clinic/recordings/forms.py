from typing import Any

from django import forms
from django.db.models import Q

from clinic.forms import MomentField, Suggestions, reason_field
from clinic.recordings.models import DopplerMeasurement, Recording
from clinic.recordings.models.doppler import PHASES, QUANTITIES, TYPED_FIELDS
from clinic.recordings.roles import ROLE_LABELS, barred_roles, doubts_about, reads_line
from clinic.studies.forms.base import RecordForm

SITES = ("Finger", "Wrist", "Earlobe", "Carotid", "Brachial", "Femoral", "Ankle", "Toe")
ADJUSTMENTS = ("gain", "offset", "unit", "delay_ms")


class FileInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = FileInput

    def clean(self, data: Any, initial: Any = None) -> Any:
        clean_one = super().clean
        return [clean_one(file, initial) for file in data or [None]]


class UploadForm(forms.Form):
    files = FilesField(  # type: ignore[assignment]
        widget=FileInput({"hx-preserve": "true"}),
        allow_empty_file=True,  # the reader refuses it by name
        help_text="EDF, BDF, MATLAB, one or more tables of samples (CSV), or a WFDB header (.hea) with its signal "
        "files, zipped or not.",
    )
    rate_hz = forms.FloatField(
        label="Sampling rate (Hz)", required=False, min_value=1, help_text="Only for a file that does not state it."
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
    recalibrate_min = forms.IntegerField(
        label="Recalibrate every (min)",
        required=False,
        min_value=1,
        max_value=100_000,
        help_text="Repeats that stretch, counted from the start. Leave it empty to calibrate once.",
    )
    sensor_site = forms.CharField(
        label="Site of the pulse sensor",
        required=False,
        max_length=64,
        widget=Suggestions(SITES),
        help_text="A calibration serves only recordings of the same site.",
    )
    path_length_cm = forms.FloatField(label="Path length (cm)", required=False, min_value=5, max_value=250)
    site_distance_cm = forms.FloatField(
        label="Distance between the sites (cm)",
        required=False,
        min_value=1,
        max_value=250,
        help_text="With a distal pulse: how much further the wave travels to reach it.",
    )
    acknowledged = forms.BooleanField(label="I have checked the traces, and these roles are right", required=False)

    def __init__(self, *args: Any, recording: Recording, **options: Any) -> None:
        options["initial"] = {name: getattr(recording, name, None) for name in self.base_fields} | {
            "started_at": recording.started_at or recording.session.started_at,
            "pulse_delay_ms": _in_ms(recording.pulse_delay_s),
        }
        super().__init__(*args, **options)
        self.recording, self.doubts = recording, list[str]()
        usual_cm = recording.session.subject.path_length_cm
        self.fields["path_length_cm"].help_text = "From the jugular notch to the pulse sensor." + (
            f" Leave it empty for the subject's {usual_cm:g} cm." if usual_cm else " PWV needs it."
        )
        if not reads_line(recording.study):
            del self.fields["calibration_s"], self.fields["recalibrate_min"]
        if recording.confirmed:
            self.fields["reason"] = reason_field("Reason for the change")
        for number, channel in enumerate(recording.channels):
            self._add_channel(number, channel["name"])

    def _add_channel(self, number: int, name: str) -> None:
        role_of = {channel: role for role, channel in self.recording.roles.items()}
        stated = self.recording.adjustments.get(name, {})
        initial = stated | {"role": role_of.get(name, ""), "delay_ms": _in_ms(stated.get("delay_s"))}
        fields = {
            "role": forms.ChoiceField(label="Role", choices=[("", "Not used"), *ROLE_LABELS.items()], required=False),
            "gain": forms.FloatField(label="Gain", required=False),
            "offset": forms.FloatField(label="Offset", required=False),
            "unit": forms.CharField(label="Unit", required=False, max_length=20),
            "delay_ms": forms.FloatField(label="Delay (ms)", required=False, min_value=0, max_value=2000),
        }
        for part, field in fields.items():
            field.initial, field.widget.attrs["aria-label"] = initial.get(part), f"{field.label} of {name}"
            self.fields[f"{part}_{number}"] = field

    def channel_fields(self, number: int) -> dict[str, Any]:
        return {"field": self[f"role_{number}"], "adjusters": [self[f"{part}_{number}"] for part in ADJUSTMENTS]}

    def is_adjusted(self) -> bool:
        numbers = range(len(self.recording.channels))
        return any(self[f"{part}_{number}"].value() not in (None, "") for part in ADJUSTMENTS for number in numbers)

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        roles = self._take_roles()
        if (delay_ms := values.pop("pulse_delay_ms", None)) is not None:
            values["pulse_delay_s"] = delay_ms / 1000
        values["adjustments"] = self._take_adjustments(roles.get("pulse"))
        # The field shows whole seconds; left alone, it must not drop the fraction that the file gave.
        stored = self.recording.started_at
        if stored and values.get("started_at") == stored.replace(microsecond=0):
            values["started_at"] = stored
        self.doubts = doubts_about(self.recording, roles)
        return values | {"roles": roles}

    def _take_roles(self) -> dict[str, str]:
        roles: dict[str, str] = {}
        for number, channel in enumerate(self.recording.channels):
            role = self.cleaned_data.pop(f"role_{number}", "")
            if role in roles:
                self.add_error(f"role_{number}", f"{roles[role]} already has this role. Choose one of the two.")
            elif role and (barred := barred_roles(self.recording, {role: channel["name"]})):
                self.add_error(f"role_{number}", barred[role])
            elif role:
                roles[role] = channel["name"]
        return roles

    def _take_adjustments(self, pulse: str | None) -> dict[str, dict[str, Any]]:
        """The pulse's delay may be typed in either place, and is kept in one."""
        values, adjustments = self.cleaned_data, {}
        for number, channel in enumerate(self.recording.channels):
            typed = {part: values.pop(f"{part}_{number}", None) for part in ADJUSTMENTS}
            stated = {part: value for part, value in typed.items() if value not in (None, "")}
            if (delay_ms := stated.pop("delay_ms", None)) is not None:
                if channel["name"] != pulse:
                    stated["delay_s"] = delay_ms / 1000
                elif values.setdefault("pulse_delay_s", delay_ms / 1000) != delay_ms / 1000:
                    self.add_error(f"delay_ms_{number}", "This differs from the pulse's delay under Timing.")
            if stated:
                adjustments[channel["name"]] = stated
        return adjustments


def _in_ms(delay_s: float | None) -> str | None:
    return None if delay_s is None else f"{1000 * delay_s:g}"


class DopplerForm(RecordForm):
    taken_at = MomentField(
        label="Time", help_text="For a file, its first sample. Estimates and references are paired by their times."
    )
    velocity_file = forms.FileField(
        label="Audio or velocity trace",
        required=False,
        widget=forms.FileInput({"hx-preserve": "true"}),
        help_text="A WAV file, mono or I/Q, or a table with a time column and a velocity column.",
    )
    echo_file = forms.FileField(
        label="Echo lines",
        required=False,
        widget=forms.FileInput({"hx-preserve": "true"}),
        help_text="A-mode or RF lines across the artery, as a table, a NumPy array or a MATLAB matrix.",
    )

    class Meta:
        model = DopplerMeasurement
        fields = ["taken_at", "clip", "trace_channel", "trace_unit", *TYPED_FIELDS]

    def adapt(self) -> None:
        clips: Any = self.fields["clip"]
        clips.queryset = self.instance.session.clips.filter(Q(void_reason="") | Q(pk=self.instance.clip_id))
        clips.label, clips.empty_label, clips.label_from_instance = "B-mode clip", "None", lambda clip: clip.name
        clips.help_text = "One of this session's. It needs a scale."
        self.fields["angle_deg"].help_text = "For audio or a shift. A trace is taken as corrected already."
        self.fields["echo_line_rate_hz"].help_text = "Needed to draw the diameter over time."
        if self.instance.pk:
            self.drop("velocity_file", "echo_file")
        if not clips.queryset.exists():
            self.drop("clip")

    def _post_clean(self) -> None:
        """The action checks the measurement as a whole, once it has the files."""

    def trace_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in ("trace_channel", "trace_unit", "trace_rate_hz")]

    def describes_trace(self) -> bool:
        return bool(self.instance.pk) or any(field.value() for field in self.trace_fields())

    def typed(self) -> dict[str, list[forms.BoundField]]:
        """The systolic and diastolic field of each quantity."""
        return {quantity: [self[f"{phase}_{quantity}"] for phase in PHASES] for quantity in QUANTITIES}
