from typing import Any

from django import forms

from clinic.studies.models import Study


class UploadForm(forms.Form):
    file = forms.FileField(label="Table", help_text="CSV or an Excel workbook.")
    day_first = forms.NullBooleanField(
        label="Dates",
        widget=forms.Select(
            choices=[("unknown", "Work it out from the file"), ("true", "Day first"), ("false", "Month first")]
        ),
        required=False,
    )

    def __init__(self, *args: Any, study: Study, **options: Any) -> None:
        super().__init__(*args, **options)
        hardware = study.devices.filter(method="")
        self.fields["device"] = forms.ModelChoiceField(hardware, initial=hardware[0] if len(hardware) == 1 else None)
        self.order_fields(["file", "device"])
