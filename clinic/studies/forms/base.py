from copy import copy
from typing import Any

from django import forms

from clinic.forms import reason_field
from clinic.studies.versions import version_of


def version_field(record: Any) -> forms.IntegerField:
    return forms.IntegerField(required=False, initial=version_of(record), min_value=0, widget=forms.HiddenInput)


class RecordForm(forms.ModelForm):
    """Gathers values for an action and never saves. Given an existing record, it also asks for the reason."""

    versioned = False  # whether its correcting action takes the version that the form was opened at

    def __init__(self, *args: Any, instance: Any = None, **options: Any) -> None:
        # Validation writes to the instance, so it gets a copy: the page around a refused form shows stored values.
        options["instance"] = copy(instance)
        super().__init__(*args, **options)
        self.adapt()
        if self.instance.pk:
            self.fields["reason"] = reason_field("Reason for the correction")
            if self.versioned:
                self.fields["version"] = version_field(self.instance)

    def adapt(self) -> None:
        """Add, drop or reword fields."""

    def keep(self, *names: str) -> None:
        self.fields = {name: self.fields[name] for name in names}

    def drop(self, *names: str) -> None:
        self.keep(*(name for name in self.fields if name not in names))
