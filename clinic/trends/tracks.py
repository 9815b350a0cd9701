"""One source in one setting, followed from visit to visit. Only like is compared with like."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from clinic.trends.visits import Source, Visit, VisitMean
from validation.rounding import rounded
from validation.thresholds import Setting

SETTING_NAMES = {Setting.OFFICE: "Office", Setting.HOME: "Home", Setting.AMBULATORY: "24 h"}


@dataclass(frozen=True)
class Track:
    source: Source
    setting: Setting
    means: list[VisitMean]  # oldest first

    @property
    def setting_name(self) -> str:
        return SETTING_NAMES[self.setting]

    @property
    def latest(self) -> VisitMean:
        return self.means[-1]

    @property
    def previous(self) -> VisitMean | None:
        """An undated visit is not known to have come before."""
        return self.means[-2] if len(self.means) > 1 and self.means[-2].session.started_at else None

    @property
    def pressure_change(self) -> str:
        if (before := self.previous) is None:
            return ""
        return f"{signed(change(self.latest.sbp, before.sbp))}/{signed(change(self.latest.dbp, before.dbp))}"

    @property
    def pwv_change(self) -> str:
        return signed(change(self.latest.pwv_m_s, self.previous.pwv_m_s, 1), 1) if self.previous else ""


def change(now: float | None, before: float | None, digits: int = 0) -> float | None:
    """Between the figures as they are printed, so that a reader's own subtraction agrees."""
    return None if now is None or before is None else round(rounded(now, digits) - rounded(before, digits), digits)


def signed(value: float | None, digits: int = 0) -> str:
    if value is None:
        return "–"
    return f"{value:+.{digits}f}".replace("-", "−") if value else f"{0:.{digits}f}"


def tracks_of(visits: Sequence[Visit], *fields: str) -> list[Track]:
    """Those with a value in any of the fields: measured ones first, and the reference before devices."""
    grouped = defaultdict(list)
    for visit in visits:
        for mean in visit.means:
            if any(getattr(mean, field) is not None for field in fields):
                grouped[mean.source, mean.summary.setting].append(mean)
    tracks = [Track(source, setting, means) for (source, setting), means in grouped.items()]
    return sorted(tracks, key=lambda one: (one.source.is_estimate, one.source.device_id, [*Setting].index(one.setting)))
