"""`pulseproof pwv`: pulse wave velocity from an ECG and a pulse, from two pulses, or from two recordings."""

import argparse
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from clinic.cli.pwv_output import Output, arrival_output, indirect_output, two_site_output
from clinic.cli.recording import Chosen, add_recording_arguments, beats_of, choose_channels, print_warnings
from estimation.beats import Beats
from estimation.errors import InputError, NoResult
from estimation.formats import Role
from estimation.transit import (
    MeasuredPep,
    Pwv,
    Timing,
    TwoSite,
    age_band,
    foot_to_foot,
    group_pep,
    indirect_transit,
    measure_pep,
    mirrored_arx,
    pwv_from_timing,
    pwv_from_transit,
    summarise_timing,
)
from estimation.transit.velocity import check_distance

TWO_SITE_METHODS = {"foot": foot_to_foot, "arx-mirror": mirrored_arx}
NEEDS_BOTH = "Arrival time needs both an ECG and a pulse. Name them with --ecg and --pulse."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_recording_arguments(parser)
    parser.add_argument(
        "--distance-cm",
        metavar="D",
        type=float,
        required=True,
        help="from the jugular notch to the pulse sensor; with two sites, how much further the second is",
    )
    parser.add_argument("--json", action="store_true", help="print JSON in place of the summary")
    one = parser.add_argument_group("an ECG and one pulse, less the pre-ejection period (PEP)")
    one.add_argument("--age", metavar="N", type=float, help="the subject's age in years, for the group's PEP")
    one.add_argument(
        "--risk-factors",
        action="store_true",
        help="hypertension, dyslipidaemia, kidney failure, diabetes or a past infarction",
    )
    one.add_argument("--impedance", metavar="NAME", help="dZ/dt or Z, to measure PEP (default: guessed from the names)")
    one.add_argument("--heart-sounds", metavar="NAME", help="heart sounds, to measure PEP (default: guessed)")
    one.add_argument("--group-pep", action="store_true", help="use the group's PEP even if it could be measured")
    two = parser.add_argument_group("two sites, of which --pulse is the nearer to the heart")
    two.add_argument("--distal", metavar="NAME", help="the pulse at the further site")
    two.add_argument("--method", choices=TWO_SITE_METHODS, help="how to time the two pulses (default: foot)")
    two.add_argument(
        "--second", metavar="RECORDING", type=Path, help="a separate recording of an ECG and the further site's pulse"
    )


def run(arguments: argparse.Namespace) -> None:
    check_distance(arguments.distance_cm / 100)
    _check_one_method(arguments)
    if arguments.second:
        output, warnings = _two_recordings(arguments)
    elif arguments.distal or arguments.method:
        output, warnings = _two_pulses(arguments)
    else:
        output, warnings = _one_pulse(arguments)
    print(json.dumps({**output.figures, "warnings": warnings}, indent=2) if arguments.json else output.summary)


def _check_one_method(arguments: argparse.Namespace) -> None:
    methods = [("second",), ("method",) if arguments.second else ("distal", "method")]
    methods += [("impedance", "heart_sounds"), ("group_pep",)]
    given = [next((name for name in names if getattr(arguments, name)), None) for names in methods]
    flags = [f"--{name.replace('_', '-')}" for name in given if name]
    if len(flags) > 1:
        raise InputError(f"{flags[0]} and {flags[1]} belong to different methods. Give one of them.")


def _one_pulse(arguments: argparse.Namespace) -> tuple[Output, list[str]]:
    group = None if arguments.age is None else group_pep(arguments.age, risk_factors=arguments.risk_factors)
    sensors = [role for role in (Role.IMPEDANCE, Role.HEART_SOUNDS) if not arguments.group_pep]
    sensors = [role for role in sensors if getattr(arguments, role)] or sensors
    chosen = choose_channels(arguments, (Role.ECG, Role.PULSE, *sensors))
    can_measure = any(role in chosen.channels for role in sensors)
    if not (group or can_measure):
        raise InputError(
            "The group's pre-ejection period needs --age. Or measure it with --impedance or --heart-sounds, "
            "or give a second site with --distal or --second."
        )
    if Role.ECG not in chosen.channels or not (Role.PULSE in chosen.channels or can_measure):
        raise NoResult(f"{arguments.recording}: {NEEDS_BOTH}")
    beats = beats_of(arguments, chosen)
    warnings, measured, timing, pwv = list(beats.warnings), None, None, None
    with _in_file(arguments.recording):
        if Role.PULSE in chosen.channels:
            timing = summarise_timing(beats)
        if can_measure:
            measured = _measured_pep(chosen, beats, warnings, group_serves=bool(group and timing))
    pep = measured.from_r if measured else group
    assert pep is not None
    if timing:
        pwv = _unless_withheld(
            lambda: pwv_from_timing(timing, distance_m=arguments.distance_cm / 100, pep=pep),
            warnings,
            already_printed=timing.arrival_doubt,
        )
    else:
        _warn(warnings, "PWV is withheld: there is no pulse channel, so only PEP is given. Name one with --pulse.")
    band = None if arguments.age is None else age_band(arguments.age)
    return arrival_output(timing, measured or pep, pwv, band), warnings


def _measured_pep(chosen: Chosen, beats: Beats, warnings: list[str], *, group_serves: bool) -> MeasuredPep | None:
    try:
        measured = measure_pep(
            ecg=chosen.channels[Role.ECG],
            r_s=beats.r_s[beats.usable],
            impedance=chosen.channels.get(Role.IMPEDANCE),
            heart_sounds=chosen.channels.get(Role.HEART_SOUNDS),
        )
    except NoResult as reason:
        if not group_serves:
            raise
        _warn(warnings, f"{reason} The group's PEP is used instead.")
        return None
    _warn(warnings, *measured.warnings)
    return measured


def _two_pulses(arguments: argparse.Namespace) -> tuple[Output, list[str]]:
    chosen = choose_channels(arguments, (Role.PULSE, Role.DISTAL))
    if len(chosen.channels) < 2:
        raise InputError(f"{arguments.recording}: name the nearer pulse with --pulse and the further with --distal.")
    proximal, method = chosen.channels[Role.PULSE], arguments.method or "foot"
    if arguments.delay_ms is not None:
        proximal = proximal.adjusted(delay_s=arguments.delay_ms / 1000)
    with _in_file(arguments.recording):
        transit = TWO_SITE_METHODS[method](proximal, chosen.channels[Role.DISTAL])
    warnings = list(chosen.warnings)
    return two_site_output(method, transit, _velocity(arguments, transit, warnings)), warnings


def _two_recordings(arguments: argparse.Namespace) -> tuple[Output, list[str]]:
    """The same options serve both, except that --distal may name the second's pulse and --with joins the first."""
    changes = {"recording": arguments.second, "further_files": [], "pulse": arguments.distal or arguments.pulse}
    warnings: list[str] = []
    near, far = (_timing(each, warnings) for each in (arguments, argparse.Namespace(**vars(arguments) | changes)))
    with _in_file(f"{arguments.recording} and {arguments.second}"):
        transit = indirect_transit(near, far)
    return indirect_output(near, far, transit, _velocity(arguments, transit, warnings)), warnings


def _timing(arguments: argparse.Namespace, warnings: list[str]) -> Timing:
    chosen = choose_channels(arguments, (Role.ECG, Role.PULSE))
    if len(chosen.channels) < 2:
        raise NoResult(f"{arguments.recording}: {NEEDS_BOTH}")
    beats = beats_of(arguments, chosen)
    warnings += (f"{arguments.recording.name}: {warning}" for warning in beats.warnings)
    with _in_file(arguments.recording):
        return summarise_timing(beats)


def _velocity(arguments: argparse.Namespace, transit: TwoSite, warnings: list[str]) -> Pwv | None:
    _warn(warnings, *transit.warnings)
    return _unless_withheld(
        lambda: pwv_from_transit(transit.transit_s, distance_m=arguments.distance_cm / 100, sd_s=transit.sd_s), warnings
    )


def _unless_withheld(velocity: Callable[[], Pwv], warnings: list[str], already_printed: str = "") -> Pwv | None:
    try:
        return velocity()
    except NoResult as reason:
        warnings.append(str(reason))
        print_warnings([str(reason).removesuffix(already_printed).rstrip()])
        return None


def _warn(warnings: list[str], *new: str) -> None:
    print_warnings(new)
    warnings += new


@contextmanager
def _in_file(place: Path | str) -> Iterator[None]:
    try:
        yield
    except NoResult as reason:
        raise NoResult(f"{place}: {reason}") from reason
