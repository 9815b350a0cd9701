from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.forms.utils import from_current_timezone
from django.utils import timezone

from clinic.accounts.models import User
from clinic.guided.models import Guide, Mode
from clinic.guided.sequence import Standing, Step, two_observers
from clinic.studies.forms.checked import SlipCheck
from clinic.studies.models import CuffReference, DeviceEstimate, Role

SBP, DBP = "SBP (mmHg)", "DBP (mmHg)"


class BeginForm(forms.Form):
    def __init__(self, *args: Any, guide: Guide, user: User) -> None:
        super().__init__(*args)
        study = guide.study
        coordinators = User.objects.filter(memberships__study=study, memberships__role=Role.COORDINATOR)
        others = list(coordinators.exclude(pk=guide.first_observer_id or user.pk))
        modes = [Mode.PAPER]
        if not two_observers(study):
            modes.insert(0, Mode.LIVE)
        elif others:
            modes.insert(0, Mode.BLINDED)
        self.lacks_observer = len(modes) == 1
        self.fields["mode"] = forms.ChoiceField(
            label="Who enters the readings",
            choices=[(mode.value, mode.label) for mode in modes],
            initial=guide.mode or modes[0],
            widget=forms.RadioSelect,
        )
        hardware = study.devices.filter(method="")
        self.fields["device"] = forms.ModelChoiceField(hardware, initial=guide.device_id, empty_label=None)
        if Mode.BLINDED in modes:
            self.fields["first_observer"] = forms.ModelChoiceField(
                coordinators, label="Observer 1", initial=guide.first_observer_id or user.pk, empty_label=None
            )
            self.fields["second_observer"] = forms.ModelChoiceField(
                coordinators, label="Observer 2", initial=guide.second_observer_id or others[0].pk, empty_label=None
            )


class NumberField(forms.FloatField):
    """Typed as text: an arrow key or a scroll wheel would alter a number input unnoticed."""

    widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off"})

    def to_python(self, value: Any) -> Any:
        return super().to_python(value.replace(",", ".") if isinstance(value, str) else value)


class EntryForm(SlipCheck, forms.Form):
    """The values of the step that is due."""

    def __init__(self, *args: Any, guide: Guide, standing: Standing, step: Step) -> None:
        super().__init__(*args)
        self.guide, self.standing, self.step = guide, standing, step
        self.fields["turn"] = forms.CharField(initial=standing.turn, widget=forms.HiddenInput)
        if guide.mode == Mode.PAPER:
            self.fields["taken_at"] = forms.TimeField(
                label="Time",
                input_formats=["%H:%M:%S", "%H:%M", "%H.%M.%S", "%H.%M"],
                help_text="As on the paper: 14:05 or 14:05:30.",
                widget=forms.TextInput({"autocomplete": "off"}),
            )

        for name, label in self._value_labels().items():
            self.fields[name] = NumberField(label=label, required=step.is_reference or not self._failed())
            self.fields[name].widget.attrs["data-even"] = step.is_reference and two_observers(guide.study)
        if not step.is_reference:
            self.fields["withheld_reason"] = forms.CharField(
                label="If the device gave no reading, why",
                required=False,
                max_length=500,
                help_text="Leave the values empty. The attempt is kept, and you are asked to repeat it.",
            )

    def _failed(self) -> bool:
        return bool(self.data.get("withheld_reason", "").strip())

    def _value_labels(self) -> dict[str, str]:
        study = self.guide.study
        if study.rules.quantity == "pwv":
            return {"pwv_m_s": "PWV (m/s)"}
        if not self.step.is_reference or self.guide.mode == Mode.BLINDED:
            return {"sbp": SBP, "dbp": DBP}
        if not two_observers(study):
            return {"obs1_sbp": SBP, "obs1_dbp": DBP}
        return {f"obs{seat}_{name}": f"Observer {seat} {name.upper()}" for seat in "12" for name in ("sbp", "dbp")}

    def last_reading(self) -> CuffReference | DeviceEstimate | None:
        return self.standing.last_reference if self.step.is_reference else self.standing.last_reading

    def clean_taken_at(self) -> datetime:
        """On the day of the last reading, or on the next where the session runs past midnight."""
        last = timezone.make_naive(self.standing.last_at or self.guide.session.started_at or timezone.now())
        typed = datetime.combine(last.date(), self.cleaned_data["taken_at"])
        return from_current_timezone(typed + timedelta(days=last - typed > timedelta(hours=20)))
