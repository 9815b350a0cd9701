from django import forms

from clinic.forms import MomentField
from clinic.studies.forms.base import RecordForm
from clinic.studies.models import CuffReference, DeviceEstimate, ReferenceMethod

PAIRING_HELP = "Device readings and references are paired by their times."


class ReadingForm(RecordForm):
    taken_at = MomentField(label="Time", help_text=PAIRING_HELP)

    def adapt(self) -> None:
        # An imported reading may have come without a time.
        self.fields["taken_at"].required = not self.instance.pk or self.instance.taken_at is not None


class ReferenceForm(ReadingForm):
    class Meta:
        model = CuffReference
        fields = ["taken_at", "use", "obs1_sbp", "obs1_dbp", "obs2_sbp", "obs2_dbp", "map", "pwv_m_s"]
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
            self.keep("taken_at", "use", "obs1_sbp", "obs1_dbp", "map", "pwv_m_s")
            self.fields["obs1_sbp"].label, self.fields["obs1_dbp"].label = "SBP (mmHg)", "DBP (mmHg)"
        for name, field in self.fields.items():
            if name.startswith("obs"):
                field.required = not reference.pk or getattr(reference, name) is not None


class DeviceReadingForm(ReadingForm):
    class Meta:
        model = DeviceEstimate
        fields = ["taken_at", "device", "sbp", "dbp", "map", "pwv_m_s", "withheld_reason"]
        widgets = {"withheld_reason": forms.Textarea({"rows": 1})}
        help_texts = {"withheld_reason": "If the device showed an error, leave the values empty and describe it here."}

    def adapt(self) -> None:
        super().adapt()
        self.fields["sbp"].widget.attrs["autofocus"] = True
        if self.instance.pk:
            del self.fields["device"]
            return
        hardware = self.instance.study.devices.filter(method="")
        self.fields["device"].queryset = hardware  # type: ignore[attr-defined]
        if len(hardware) == 1:
            self.initial["device"] = hardware[0]
