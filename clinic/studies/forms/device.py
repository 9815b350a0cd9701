from dataclasses import asdict
from typing import Any

from django import forms

from clinic.imports.cuffs import describe_cuffs, read_cuffs
from clinic.recordings.methods import METHODS
from clinic.studies.forms.base import RecordForm
from clinic.studies.models import Device
from estimation.errors import InputError
from validation.readings import Cuff

_PROTOCOL_FIELDS = {"change_interval_s": "change_interval_s", "stability_period_h": "stability_period_s"}


class CuffsField(forms.CharField):
    widget = forms.Textarea({"rows": 3, "placeholder": "Medium 22-32\nLarge 32-42"})

    def prepare_value(self, value: Any) -> Any:
        return describe_cuffs((Cuff(**cuff) for cuff in value), "\n") if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        return value if isinstance(value, list) else super().to_python(value)

    def clean(self, value: Any) -> list[dict[str, Any]]:
        try:
            return [asdict(cuff) for cuff in read_cuffs(super().clean(value).splitlines())]
        except InputError as error:
            raise forms.ValidationError(str(error)) from None


class DeviceForm(RecordForm):
    """For hardware, or, where the instance names a method, for that method with a field for each of its settings."""

    versioned = True

    cuffs = CuffsField(required=False, help_text="One on each line, with the arm circumferences that it fits, in cm.")

    class Meta:
        model = Device
        fields = ["name", "description", "change_interval_s", "stability_period_h", "cuffs", "cuffless"]

    def adapt(self) -> None:
        for field, setting_name in _PROTOCOL_FIELDS.items():
            if setting_name not in self.instance.study.rules.settings:
                self.drop(field)
        self.method = METHODS.get(self.instance.method)
        if self.method is None:
            return
        self.drop("description", "cuffs", "cuffless")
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
