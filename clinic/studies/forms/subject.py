from typing import Any

from django import forms

from clinic.forms import MomentField, Suggestions, reason_field
from clinic.studies.forms.base import RecordForm, version_field
from clinic.studies.models import Condition, Population, Session, Subject
from validation.phases import PHASES


class SubjectForm(RecordForm):
    versioned = True

    conditions = forms.MultipleChoiceField(
        choices=Condition.choices,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="With age, these decide the pre-ejection period that PWV is corrected by.",
    )

    class Meta:
        model = Subject
        fields = [
            "code",
            "consented_on",
            "sex",
            "age",
            "height_cm",
            "weight_kg",
            "arm_cm",
            "cuff",
            "path_length_cm",
            "group",
            "conditions",
        ]
        widgets = {"consented_on": forms.DateInput({"type": "date"}, format="%Y-%m-%d")}

    def adapt(self) -> None:
        study = self.instance.study
        if study.population != Population.PREGNANCY:
            self.drop("group")
        names = [cuff.name for device in study.devices.all() for cuff in device.cuff_ranges]
        self.fields["cuff"].widget = Suggestions(dict.fromkeys(names))


class StatusForm(forms.Form):
    status = forms.ChoiceField(choices=Subject.Status.choices)
    reason = reason_field()

    def __init__(self, *args: Any, subject: Subject) -> None:
        super().__init__(*args)
        self.initial["status"] = subject.status
        self.fields["version"] = version_field(subject)


class SessionForm(RecordForm):
    versioned = True

    started_at = MomentField(label="Start")

    class Meta:
        model = Session
        fields = ["started_at", "setting", "posture", "arm", "phase"]
        widgets = {"phase": Suggestions(PHASES.values())}

    def adapt(self) -> None:
        self.fields["started_at"].required = not self.instance.pk or self.instance.started_at is not None
