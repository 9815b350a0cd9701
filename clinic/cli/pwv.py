"""`pulseproof pwv`: pulse wave velocity from arrival time and a group's pre-ejection period."""

import argparse
import json

from clinic.cli.recording import add_recording_arguments, load_beats, print_warnings
from estimation.errors import NoResult
from estimation.transit import AgeBand, Pep, Pwv, Timing, age_band, group_pep, pwv_from_timing, summarise_timing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_recording_arguments(parser)
    parser.add_argument(
        "--distance-cm", metavar="D", type=float, required=True, help="from the jugular notch to the pulse sensor"
    )
    parser.add_argument("--age", metavar="N", type=float, required=True, help="the subject's age in years")
    parser.add_argument(
        "--risk-factors",
        action="store_true",
        help="hypertension, dyslipidaemia, kidney failure, diabetes or a past infarction",
    )
    parser.add_argument("--json", action="store_true", help="print JSON in place of the summary")


def run(arguments: argparse.Namespace) -> None:
    pep = group_pep(arguments.age, risk_factors=arguments.risk_factors)
    beats = load_beats(arguments)
    try:
        timing = summarise_timing(beats)
    except NoResult as reason:
        raise NoResult(f"{arguments.recording}: {reason}") from reason
    if timing.arrival_s is None:
        raise NoResult(
            f"{arguments.recording}: Arrival time needs both an ECG and a pulse. Name them with --ecg and --pulse."
        )
    pwv, withheld = None, []
    try:
        pwv = pwv_from_timing(timing, distance_m=arguments.distance_cm / 100, pep=pep)
    except NoResult as reason:
        withheld.append(str(reason))
    # A doubt that was printed as the beats were found is not spelt out again.
    print_warnings(reason.removesuffix(timing.arrival_doubt).rstrip() for reason in withheld)
    if arguments.json:
        print(json.dumps({**_figures(timing, pep, pwv), "warnings": [*beats.warnings, *withheld]}, indent=2))
    else:
        print(_summary(timing, pep, pwv, age_band(arguments.age)))


def _figures(timing: Timing, pep: Pep, pwv: Pwv | None) -> dict[str, float | str | None]:
    seconds = {
        "arrival": timing.arrival_s,
        "arrival_sd": timing.arrival_sd_s,
        "rr": timing.rr_s,
        "rr_sd": timing.rr_sd_s,
        "foot_interval": timing.foot_interval_s,
        "foot_interval_sd": timing.foot_interval_sd_s,
        "pep": pep.mean_s,
        "pep_sd": pep.sd_s,
        "transit": pwv.transit_s if pwv else None,
    }
    return {
        **{f"{name}_ms": None if value is None else round(1000 * value, 6) for name, value in seconds.items()},
        "pep_group": pep.group,
        "pwv_m_s": pwv.pwv_m_s if pwv else None,
        "pwv_low_m_s": pwv.low_m_s if pwv else None,
        "pwv_high_m_s": pwv.high_m_s if pwv else None,
        "beats": timing.beats,
    }


def _summary(timing: Timing, pep: Pep, pwv: Pwv | None, band: AgeBand) -> str:
    rows = {
        "Pulse wave velocity": _velocity(pwv) if pwv else "withheld: see the warning",
        "Arrival time": _spread(timing.arrival_s, timing.arrival_sd_s),
        "Pre-ejection period": f"{_spread(pep.mean_s, pep.sd_s)} (group {pep.group}, at rest)",
        "Transit time": f"{1000 * pwv.transit_s:.1f} ms" if pwv else "withheld",
        "R–R interval": _spread(timing.rr_s, timing.rr_sd_s),
        "Foot–foot interval": _spread(timing.foot_interval_s, timing.foot_interval_sd_s),
        "Usable beats": str(timing.beats),
        f"Healthy, {band.label}": f"{band.mean_m_s} m/s ({band.low_m_s} to {band.high_m_s}), carotid–femoral path only",
    }
    return "\n".join(f"{label:<22}{text}" for label, text in rows.items())


def _velocity(pwv: Pwv) -> str:
    upper = "or more" if pwv.high_m_s is None else f"to {pwv.high_m_s:.1f}"
    return f"{pwv.pwv_m_s:.1f} m/s ({pwv.low_m_s:.1f} {upper}, for ± 1 SD of the pre-ejection period)"


def _spread(mean_s: float | None, sd_s: float | None) -> str:
    return "not available" if mean_s is None or sd_s is None else f"{1000 * mean_s:.1f} ± {1000 * sd_s:.1f} ms"
