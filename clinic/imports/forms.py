from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from django import forms

from clinic.forms import Suggestions
from clinic.imports.column_groups import ColumnGroup, column_groups
from clinic.imports.mapping import LAYOUTS, Mapping
from clinic.imports.models import Upload
from clinic.imports.reading import Question, read_mapped
from clinic.studies.models import Session
from estimation.formats.table import Table

_SUGGESTED_SUBJECTS = 1000


class UploadForm(forms.Form):
    file = forms.FileField(label="Table", help_text="CSV, other delimited text, or an Excel workbook.")


class MappingForm(forms.Form):
    """What each column holds, whose readings they are, and the questions that those columns raise."""

    save_as = forms.CharField(
        label="Save these columns as",
        max_length=100,
        required=False,
        help_text="A saved mapping is applied to every later file with the same headers.",
    )

    def __init__(self, *args: Any, upload: Upload, table: Table, mapping: Mapping, singly: bool) -> None:
        super().__init__(*args)
        self.start, self.layout = mapping, LAYOUTS[mapping.layout]
        self.groups = column_groups(table, mapping, together=bool(self.layout.numbered) and not singly)
        for group in self.groups:
            self._add_column(group)
        self._add_destination(upload)
        self.questions: list[Question] = []
        # Read without the earlier answers, so that they can be changed.
        imported = read_mapped(table, self._with_columns(), zone=upload.study.zone)
        self.lacks_groups = any(question.key.startswith("group:") for question in imported.questions)
        if not self.lacks_groups:
            self._ask(imported.questions)
            if arrangement := self._chosen("answer_arrangement"):  # the rows' own questions follow this one
                arranged = self._with_columns().answered(arrangement=arrangement)
                self._ask(read_mapped(table, arranged, zone=upload.study.zone).questions)

    def clean(self) -> None:
        if self.lacks_groups:
            raise forms.ValidationError("Say which columns hold the reference and which hold the device's readings.")

    def _ask(self, questions: Sequence[Question]) -> None:
        self.questions += questions
        for question in questions:
            self.fields[f"answer_{question.key}"] = forms.ChoiceField(
                label=question.text,
                choices=question.choices,
                initial=self.start.answers.get(question.key),
                widget=forms.RadioSelect,
                error_messages={"required": "The file cannot settle this. Choose an answer."},
            )

    def _add_column(self, group: ColumnGroup) -> None:
        fields, several = self.layout.fields, len(group.columns) > 1
        choices = [(name, label) for name, label in fields.items() if not several or name in self.layout.numbered]
        self.fields[f"column_{group.index}"] = forms.ChoiceField(
            choices=[("", "Not used"), *choices], initial=group.first.field, required=False
        )
        if self.layout.numbered and not several:
            self.fields[f"number_{group.index}"] = forms.IntegerField(
                min_value=0,
                max_value=999,
                initial=group.first.number,
                required=False,
                widget=forms.NumberInput({"aria-label": f"Reading number of {group.label}"}),
            )

    def _add_destination(self, upload: Upload) -> None:
        if self.start.layout == "subjects":
            return
        hardware, is_monitor = upload.study.devices.filter(method=""), self.start.layout == "monitor"
        only = hardware[0] if len(hardware) == 1 and not is_monitor else None
        self.fields["device"] = forms.ModelChoiceField(
            hardware, initial=upload.device or only, required=False, empty_label="A new device"
        )
        self.fields["new_device"] = forms.CharField(label="Name, if the device is new", max_length=200, required=False)
        if is_monitor:
            self.fields["setting"] = forms.ChoiceField(
                label="Kind of monitoring",
                choices=[(Session.Setting.HOME, "Home"), (Session.Setting.AMBULATORY, "Ambulatory (24 hours)")],
                initial=upload.setting,
                widget=forms.RadioSelect,
            )
            self.fields["subject_code"] = forms.CharField(
                label="Subject",
                max_length=64,
                initial=upload.subject_code,
                required=False,
                widget=Suggestions(upload.study.subjects.values_list("code", flat=True)[:_SUGGESTED_SUBJECTS]),
                help_text="For a file with no Subject column. A new code enrols a subject.",
            )

    def _chosen(self, name: str) -> Any:
        """Before the form is validated, since its questions depend on its columns."""
        if name not in self.fields:
            return None
        try:
            return self.fields[name].clean(self[name].value())
        except forms.ValidationError:
            return None

    def _with_columns(self) -> Mapping:
        columns = list(self.start.columns)
        for group in self.groups:
            field = self._chosen(f"column_{group.index}") or ""
            for at, column in group.columns.items():
                number = column.number if len(group.columns) > 1 else self._chosen(f"number_{at}")
                columns[at] = replace(column, field=field, number=number if field in self.layout.numbered else None)
        return Mapping(self.start.layout, tuple(columns))

    def mapping(self) -> Mapping:
        answers = {question.key: self.cleaned_data[f"answer_{question.key}"] for question in self.questions}
        return self._with_columns().answered(**answers)

    def column_rows(self) -> Iterator[tuple[ColumnGroup, forms.BoundField, forms.BoundField | None]]:
        for group in self.groups:
            number = f"number_{group.index}"
            yield group, self[f"column_{group.index}"], self[number] if number in self.fields else None

    def destination_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in ("device", "new_device", "subject_code", "setting") if name in self.fields]

    def question_fields(self) -> list[forms.BoundField]:
        return [self[f"answer_{question.key}"] for question in self.questions]
