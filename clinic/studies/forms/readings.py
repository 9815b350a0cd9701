from typing import Any

from django import forms
from django.db.models import QuerySet

from clinic.forms import MomentField, ReasonForm
from clinic.studies.forms.base import RecordForm, version_field
from clinic.studies.forms.checked import SlipCheck
from clinic.studies.models import CuffReference, DeviceEstimate, ReferenceMethod

PAIRING_HELP = "Device readings and references are paired by their times."
CALIBRATION = ("calibration_sbp", "calibration_dbp")


class VoidForm(ReasonForm):
    def __init__(self, *args: Any, reading: CuffReference | DeviceEstimate) -> None:
        super().__init__(*args)
        self.fields["version"] = version_field(reading)


class ReadingForm(SlipCheck, RecordForm):
    versioned = True
    steps: tuple[str, ...]

    taken_at = MomentField(label="Time", help_text=PAIRING_HELP)

    def adapt(self) -> None:
        # An imported reading may have come without a time.
        self.fields["taken_at"].required = not self.instance.pk or self.instance.taken_at is not None
        if self.instance.study.rules.sequential or self.instance.step:
            steps = dict.fromkeys((*self.steps, *filter(None, [self.instance.step])))
            self.fields["step"] = forms.ChoiceField(
                choices=[*((step, step) for step in steps), ("", "Outside the sequence")],
                required=False,
                help_text="Its place in the sequence R0 T0 R1 T1 … R4. A repeated reading takes the same step.",
            )
            self.fields["taken_at"].help_text = ""
        else:
            self.drop("step")

    def latest_before(self, readings: QuerySet) -> Any:
        others = readings.filter(void_reason="", analysis=None).exclude(pk=self.instance.pk)
        taken_at = self.cleaned_data.get("taken_at")
        return others.filter(taken_at__lte=taken_at).last() if taken_at else None


class ReferenceForm(ReadingForm):
    steps = ("R0", "R1", "R2", "R3", "R4")

    class Meta:
        model = CuffReference
        fields = ["taken_at", "use", "obs1_sbp", "obs1_dbp", "obs2_sbp", "obs2_dbp", "map", "pwv_m_s", "step"]
        help_texts = {"use": "A calibration reading is never scored.", "map": "Only if it was measured."}

    def adapt(self) -> None:
        super().adapt()
        reference = self.instance
        if reference.analysis_id:
            self.keep("use")
            return
        self.fields["obs1_sbp"].widget.attrs["autofocus"] = True
        two_observers = reference.study.reference_method == ReferenceMethod.TWO_OBSERVERS
        if not (reference.observers if reference.pk else two_observers):
            self.drop("obs2_sbp", "obs2_dbp")
            self.fields["obs1_sbp"].label, self.fields["obs1_dbp"].label = "SBP (mmHg)", "DBP (mmHg)"
        needed = "pwv" if reference.study.rules.quantity == "pwv" else "obs"
        for name, field in self.fields.items():
            if name.startswith(needed):
                field.required = not reference.pk or getattr(reference, name) is not None
            if two_observers and name.startswith("obs"):
                field.widget.attrs["data-even"] = True

    def last_reading(self) -> CuffReference | None:
        return self.latest_before(self.instance.session.references.all())


class DeviceReadingForm(ReadingForm):
    steps = ("T0", "T1", "T2", "T3")

    class Meta:
        model = DeviceEstimate
        fields = ["taken_at", "device", "sbp", "dbp", "map", "pwv_m_s", *CALIBRATION, "step", "withheld_reason"]
        widgets = {"withheld_reason": forms.Textarea({"rows": 1})}
        help_texts = {"withheld_reason": "If the device showed an error, leave the values empty and describe it here."}

    def adapt(self) -> None:
        super().adapt()
        self.fields["sbp"].widget.attrs["autofocus"] = True
        hardware = self.instance.study.devices.filter(method="")
        if not any(device.cuffless for device in hardware):
            self.drop(*CALIBRATION)
        if self.instance.pk:
            del self.fields["device"]
            return
        self.fields["device"].queryset = hardware  # type: ignore[attr-defined]
        if len(hardware) == 1:
            self.initial["device"] = hardware[0]

    def last_reading(self) -> DeviceEstimate | None:
        device = self.cleaned_data.get("device", self.instance.device_id)
        return self.latest_before(self.instance.session.estimates.filter(device=device, withheld_reason=""))
