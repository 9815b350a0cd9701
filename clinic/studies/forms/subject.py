from django import forms

from clinic.forms import MomentField, reason_field
from clinic.studies.forms.base import RecordForm
from clinic.studies.models import Condition, Session, Subject


class SubjectForm(RecordForm):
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
            "conditions",
        ]
        widgets = {"consented_on": forms.DateInput({"type": "date"}, format="%Y-%m-%d")}


class StatusForm(forms.Form):
    status = forms.ChoiceField(choices=Subject.Status.choices)
    reason = reason_field()


class SessionForm(RecordForm):
    started_at = MomentField(label="Start")

    class Meta:
        model = Session
        fields = ["started_at", "posture", "arm", "phase"]

    def adapt(self) -> None:
        self.fields["started_at"].required = not self.instance.pk or self.instance.started_at is not None
