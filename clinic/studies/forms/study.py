from django import forms

from clinic.accounts.forms import username_field
from clinic.studies.forms.base import RecordForm
from clinic.studies.models import Role, Study
from validation import PROTOCOLS


class StudyForm(RecordForm):
    versioned = True

    class Meta:
        model = Study
        fields = [
            "name",
            "sponsor",
            "protocol",
            "reference_method",
            "time_zone",
            "pairing_window_s",
            "calibration_valid_h",
            "population",
            "cuff_edition",
            "general_study",
            "reference_equipment",
            "funding",
            "deviations",
            "recruiting",
            "simulated",
        ]
        widgets = dict.fromkeys(["reference_equipment", "funding", "deviations"], forms.Textarea({"rows": 2}))

    def adapt(self) -> None:
        for name in ("population", "cuff_edition", "general_study"):
            # site.js shows such a field only while one of these protocols is chosen.
            readers = [key for key, protocol in PROTOCOLS.items() if name in protocol.settings]
            self.fields[name].widget.attrs["data-protocols"] = " ".join(readers)
        if not self.instance.pk:
            self.drop("deviations", "recruiting")
        # Simulated data must never come to pass for real.
        self.fields["simulated"].disabled = self.instance.simulated


class MemberForm(forms.Form):
    username = username_field()
    role = forms.ChoiceField(choices=Role.choices)
    full_name = forms.CharField(required=False, max_length=150, help_text="Only for someone with no account yet.")
    email = forms.EmailField(
        label="Email address",
        required=False,
        max_length=254,
        help_text="For a new account’s invitation. If it cannot be mailed, you get a link to pass on.",
    )
