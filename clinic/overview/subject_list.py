"""Searching, filtering and sorting a study's subjects."""

from typing import Any

from django import forms
from django.db.models import Count, F, Max, QuerySet

from clinic.studies.models import Study, Subject

COLUMNS = {
    "code": "Code",
    "sex": "Sex",
    "age": "Age",
    "arm_cm": "Arm (cm)",
    "visits": "Sessions",
    "last_visit": "Last session",
    "status": "Status",
}
AGES = {"Under 30": (0, 30), "30 to 49": (30, 50), "50 to 69": (50, 70), "70 or over": (70, 200)}


class SubjectFilter(forms.Form):
    q = forms.CharField(required=False, widget=forms.SearchInput({"placeholder": "Code", "aria-label": "Code"}))
    sex = forms.ChoiceField(required=False, choices=[("", "Any sex"), *Subject.Sex.choices])
    age = forms.ChoiceField(required=False, choices=[("", "Any age"), *((label, label) for label in AGES)])
    status = forms.ChoiceField(required=False, choices=[("", "Any status"), *Subject.Status.choices])
    seen = forms.ChoiceField(required=False, choices=[("", "Any sessions"), ("no", "No session"), ("yes", "Has one")])
    sort = forms.ChoiceField(
        required=False,
        widget=forms.HiddenInput,
        choices=[(sign + name, name) for name in COLUMNS for sign in ("", "-")],
    )

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        for name, label in (("sex", "Sex"), ("age", "Age"), ("status", "Status"), ("seen", "Sessions")):
            self.fields[name].widget.attrs["aria-label"] = label
        self.is_valid()  # a value that cannot be meant is ignored
        self.chosen = {name: value for name, value in self.cleaned_data.items() if value}
        self.order = self.chosen.pop("sort", "code")

    def subjects(self, study: Study) -> QuerySet[Subject]:
        exact = {name: self.chosen[name] for name in ("sex", "status") if name in self.chosen}
        subjects = study.subjects.filter(code__icontains=self.chosen.get("q", ""), **exact)
        if "age" in self.chosen:
            youngest, beyond = AGES[self.chosen["age"]]
            subjects = subjects.filter(age__gte=youngest, age__lt=beyond)
        counted = subjects.annotate(visits=Count("sessions"), last_visit=Max("sessions__started_at"))
        if "seen" in self.chosen:
            counted = counted.filter(visits=0) if self.chosen["seen"] == "no" else counted.filter(visits__gt=0)
        column = F(self.order.removeprefix("-"))
        return counted.order_by((column.desc if self.order[0] == "-" else column.asc)(nulls_last=True), "code")

    def headings(self) -> list[tuple[str, str, str]]:
        """Each column's label, the order that a click on it asks for, and how it is sorted now."""
        directions = {self.order.removeprefix("-"): "descending" if self.order[0] == "-" else "ascending"}
        return [
            (label, f"-{name}" if self.order == name else name, directions.get(name, "none"))
            for name, label in COLUMNS.items()
        ]
