from typing import Any

from django import forms

from clinic.recordings.methods import METHODS
from clinic.studies.forms.base import RecordForm
from clinic.studies.models import Device


class DeviceForm(RecordForm):
    """For hardware, or, where the instance names a method, for that method with a field for each of its settings."""

    class Meta:
        model = Device
        fields = ["name", "description", "cuffless"]

    def adapt(self) -> None:
        self.method = METHODS.get(self.instance.method)
        if self.method is None:
            return
        self.keep("name")
        self.initial["name"] = self.instance.name or self.method.label
        for setting in self.method.settings:
            self.fields[setting.name] = forms.FloatField(
                label=setting.label,
                initial=self.instance.settings.get(setting.name, setting.default),
                min_value=setting.low,
                max_value=setting.high,
                help_text=setting.help,
            )

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if self.method:
            values["method"] = self.method.key
            values["settings"] = {setting.name: values.pop(setting.name, None) for setting in self.method.settings}
        return values
