from typing import Any

from django import forms
from django.db.models import QuerySet

from clinic.stiffness.examples import TRAINING_SHARE, split
from clinic.stiffness.models import PwvModel
from clinic.studies.models import Subject
from estimation.stiffness.single_site import subjects_needed

SPLIT, BY_HAND = "split", "hand"


class TrainingForm(forms.Form):
    name = forms.CharField(max_length=200, help_text="The model becomes a device of this name.")
    kind = forms.ChoiceField(label="Kind of model")
    choice = forms.ChoiceField(
        label="Training subjects",
        widget=forms.RadioSelect,
        initial=SPLIT,
        choices=[
            (SPLIT, f"A random {TRAINING_SHARE:.0%} of the subjects, or more if the model needs them"),
            (BY_HAND, "Those that I tick"),
        ],
        help_text="The model is graded only on the others, and on subjects who join later.",
    )
    seed = forms.IntegerField(initial=1, min_value=0, help_text="The same seed gives the same split.")
    subjects = forms.ModelMultipleChoiceField(
        Subject.objects.none(), required=False, widget=forms.CheckboxSelectMultiple
    )

    def __init__(self, *args: Any, eligible: QuerySet[Subject], **options: Any) -> None:
        super().__init__(*args, **options)
        self.eligible = eligible
        fields: dict[str, Any] = self.fields
        fields["subjects"].queryset = eligible
        fields["kind"].choices = [
            (kind, f"{label}: {subjects_needed(kind)} subjects or more") for kind, label in PwvModel.Kind.choices
        ]

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        choice, seed = values.pop("choice", None), values.pop("seed", None)
        if choice == SPLIT and not self.errors:
            pks = [subject.pk for subject in self.eligible]
            chosen = split(pks, needed=subjects_needed(values["kind"]), seed=seed)
            values["subjects"] = self.eligible.filter(pk__in=chosen)
        return values
