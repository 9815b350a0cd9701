"""The slip check of every form that takes a reading."""

from abc import abstractmethod
from typing import Any

from django import forms

from clinic.studies import slips
from clinic.studies.models import CuffReference, DeviceEstimate
from validation.plausibility import DBP, PWV, SBP, pressure_problem

OBSERVERS = {"obs1_": "Observer 1: ", "obs2_": "Observer 2: "}


class SlipCheck(forms.BaseForm):
    """Refuses the impossible. A likely slip is saved once a box is ticked for those very values."""

    @abstractmethod
    def last_reading(self) -> CuffReference | DeviceEstimate | None:
        """What a jump is measured from. It must be a reading that this user may see."""

    def clean(self) -> dict[str, Any]:
        super().clean()
        last = self.last_reading()
        doubts = [doubt for prefix in ("", *OBSERVERS) for doubt in self._pressure_doubts(prefix, last)]
        pwv_m_s = self.cleaned_data.get("pwv_m_s")
        if problem := PWV.problem(pwv_m_s):
            self.add_error("pwv_m_s", problem)
        elif "pwv_m_s" in self.changed_data and (doubt := slips.PWV.doubt(pwv_m_s, last.pwv_m_s if last else None)):
            doubts.append(doubt)
        if doubts and not self.errors:
            self._ask(doubts)
        return self.cleaned_data

    def _pressure_doubts(self, prefix: str, last: CuffReference | DeviceEstimate | None) -> list[str]:
        names = f"{prefix}sbp", f"{prefix}dbp"
        if not set(names) & set(self.changed_data):
            return []
        sbp, dbp = (self.cleaned_data.get(name) for name in names)
        doubts = []
        if slips.swapped(sbp, dbp):
            doubts.append(f"{sbp:g}/{dbp:g} looks swapped. If you confirm, it is saved as {dbp:g}/{sbp:g}.")
            sbp, dbp = dbp, sbp
            self.cleaned_data.update(zip(names, (sbp, dbp), strict=True))
        if problem := pressure_problem(sbp, dbp):
            digit = " Is a digit missing, or one too many?" if SBP.problem(sbp) or DBP.problem(dbp) else ""
            self.add_error(names[bool(DBP.problem(dbp) and not SBP.problem(sbp))], problem + digit)
            return []
        doubts += slips.pressure_doubts(sbp, dbp, *((last.sbp, last.dbp) if last else ()))
        whose = OBSERVERS[prefix] if "obs2_sbp" in self.fields else ""
        return [whose + doubt for doubt in doubts]

    def _ask(self, doubts: list[str]) -> None:
        asked = "/".join(str(self.data.get(name, "")) for name in self.fields if name.endswith(("bp", "pwv_m_s")))
        confirmed = self.data.get("confirmed") == asked
        self.fields["confirmed"] = forms.BooleanField(
            label="I have checked this, and confirm it",
            widget=forms.CheckboxInput({"value": asked}, check_test=lambda _: confirmed),
        )
        if not confirmed:
            self.add_error(None, forms.ValidationError([*doubts, "Correct it, or tick the box to confirm."]))
