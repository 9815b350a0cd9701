"""What `pulseproof pwv` prints for each method: figures for JSON, and a summary for people."""

from dataclasses import dataclass

from estimation.transit import AgeBand, MeasuredPep, Pep, Pwv, Timing, TwoSite

Figures = dict[str, float | str | None]
NO_TIMING = Timing(0, None, None, None, None, None, None)
METHOD_NAMES = {"foot": "foot to foot", "arx-mirror": "mirrored ARX", "indirect": "two recordings"}


@dataclass(frozen=True)
class Output:
    figures: Figures
    rows: dict[str, str]

    @property
    def summary(self) -> str:
        return "\n".join(f"{label:<22}{text}" for label, text in self.rows.items())


def arrival_output(timing: Timing | None, pep: Pep | MeasuredPep, pwv: Pwv | None, band: AgeBand | None) -> Output:
    """Without a pulse there is no timing, and only the measured PEP is given."""
    measured, taken_off = (pep, pep.from_r) if isinstance(pep, MeasuredPep) else (None, pep)
    timing = timing or NO_TIMING
    beats = timing.beats or (measured.beats if measured else 0)
    figures: Figures = {
        "method": "measured-pep" if measured else "group-pep",
        **_in_ms(
            arrival=timing.arrival_s,
            arrival_sd=timing.arrival_sd_s,
            rr=timing.rr_s,
            rr_sd=timing.rr_sd_s,
            foot_interval=timing.foot_interval_s,
            foot_interval_sd=timing.foot_interval_sd_s,
            pep=taken_off.mean_s,
            pep_sd=taken_off.sd_s,
            pep_from_q=measured.from_q.mean_s if measured else None,
            pep_from_q_sd=measured.from_q.sd_s if measured else None,
            transit=pwv.transit_s if pwv else None,
        ),
        "pep_source": measured.source.replace(" ", "-") if measured else "group",
        "pep_group": None if measured else taken_off.group,
        "pep_beats": measured.beats if measured else None,
        **_velocity_figures(pwv),
        "beats": beats,
    }
    rows = {
        "Pulse wave velocity": _velocity(pwv, "the pre-ejection period"),
        "Arrival time": _spread(timing.arrival_s, timing.arrival_sd_s),
        **_pep_rows(pep),
        "Transit time": f"{1000 * pwv.transit_s:.1f} ms" if pwv else "withheld",
        "R–R interval": _spread(timing.rr_s, timing.rr_sd_s),
        "Foot–foot interval": _spread(timing.foot_interval_s, timing.foot_interval_sd_s),
        "Usable beats": str(beats),
    }
    if band:
        healthy = f"{band.mean_m_s} m/s ({band.low_m_s} to {band.high_m_s}), carotid–femoral path only"
        rows[f"Healthy, {band.label}"] = healthy
    return Output(figures, rows)


def two_site_output(method: str, transit: TwoSite, pwv: Pwv | None) -> Output:
    figures: Figures = {
        "method": method,
        **_in_ms(transit=transit.transit_s, transit_sd=transit.sd_s),
        **_velocity_figures(pwv),
        "beats": transit.beats,
    }
    rows = {
        "Pulse wave velocity": _velocity(pwv, "transit time"),
        "Transit time": f"{_spread(transit.transit_s, transit.sd_s)} ({METHOD_NAMES[method]})",
        "Usable beats": str(transit.beats),
    }
    if transit.ten_percent_s is not None:
        figures |= {**_in_ms(ten_percent=transit.ten_percent_s), "segments": len(transit.time_s)}
        rows["Step response at 10 %"] = f"{1000 * transit.ten_percent_s:.1f} ms (reads early; for Sameen's equation)"
    return Output(figures, rows)


def indirect_output(near: Timing, far: Timing, transit: TwoSite, pwv: Pwv | None) -> Output:
    shared = two_site_output("indirect", transit, pwv)
    figures = _in_ms(arrival=near.arrival_s, second_arrival=far.arrival_s, rr=near.rr_s, second_rr=far.rr_s)
    rows = {
        "Arrival, nearer site": _spread(near.arrival_s, near.arrival_sd_s),
        "Arrival, further site": _spread(far.arrival_s, far.arrival_sd_s),
    }
    return Output(shared.figures | figures, shared.rows | rows)


def _pep_rows(pep: Pep | MeasuredPep) -> dict[str, str]:
    if isinstance(pep, Pep):
        return {"Pre-ejection period": f"{_spread(pep.mean_s, pep.sd_s)} (group {pep.group}, at rest)"}
    from_r, from_q = (_spread(each.mean_s, each.sd_s) for each in (pep.from_r, pep.from_q))
    return {
        "Pre-ejection period": f"{from_r} from the R peak (measured by {pep.source}, {pep.beats} beats)",
        "": f"{from_q} from Q onset",
    }


def _in_ms(**seconds: float | None) -> Figures:
    return {f"{name}_ms": None if value is None else round(1000 * value, 6) for name, value in seconds.items()}


def _velocity_figures(pwv: Pwv | None) -> Figures:
    return {
        "pwv_m_s": pwv.pwv_m_s if pwv else None,
        "pwv_low_m_s": pwv.low_m_s if pwv else None,
        "pwv_high_m_s": pwv.high_m_s if pwv else None,
    }


def _velocity(pwv: Pwv | None, uncertain: str) -> str:
    if pwv is None:
        return "withheld: see the warning"
    upper = "or more" if pwv.high_m_s is None else f"to {pwv.high_m_s:.1f}"
    return f"{pwv.pwv_m_s:.1f} m/s ({pwv.low_m_s:.1f} {upper}, for ± 1 SD of {uncertain})"


def _spread(mean_s: float | None, sd_s: float | None) -> str:
    return "not available" if mean_s is None or sd_s is None else f"{1000 * mean_s:.1f} ± {1000 * sd_s:.1f} ms"
