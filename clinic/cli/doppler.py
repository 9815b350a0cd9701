"""`pulseproof doppler`: blood velocities from Doppler audio or a trace, and with a diameter the published pressure."""

import argparse
import json
from dataclasses import asdict
from pathlib import Path

from clinic.cli.recording import print_warnings
from estimation.errors import InputError, NoResult
from estimation.formats import RateNeeded
from estimation.formats.audio import is_audio
from estimation.pressure.physiology import Pressure
from estimation.ultrasound import (
    VELOCITY_UNITS,
    ChannelNeeded,
    Flow,
    UnitNeeded,
    Velocities,
    form_sensitivity,
    published_pressure,
    read_doppler,
    read_echoes,
)
from estimation.ultrasound.flow import DIAMETER_RANGE_M

ANSWERED_BY = {RateNeeded: "--rate HZ", ChannelNeeded: "--channel NAME", UnitNeeded: "--unit"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="WAV audio, mono or I/Q, or an exported velocity trace")
    parser.add_argument("--json", action="store_true", help="print JSON in place of the summary")
    audio = parser.add_argument_group("needed for audio")
    audio.add_argument("--carrier-mhz", metavar="F", type=float, help="the probe's frequency")
    audio.add_argument("--angle-deg", metavar="A", type=float, help="the angle between the beam and the artery")
    trace = parser.add_argument_group("for a trace that does not say")
    trace.add_argument("--rate", metavar="HZ", type=float, help="its sampling rate")
    trace.add_argument("--channel", metavar="NAME", help="the velocity channel (default: guessed from the names)")
    trace.add_argument("--unit", choices=VELOCITY_UNITS, help="the velocity's unit")
    artery = parser.add_argument_group("a diameter, for the published pressure formula")
    source = artery.add_mutually_exclusive_group()
    source.add_argument("--diameter-mm", metavar="D", type=float, help="the artery's inner diameter")
    source.add_argument("--echoes", metavar="FILE", type=Path, help="A-mode or RF lines: a table, .npy or .mat")
    artery.add_argument("--sampling-mhz", metavar="F", type=float, help="the sampling rate along an echo line")


def run(arguments: argparse.Namespace) -> None:
    diameters_m, warnings = _diameters_m(arguments)
    found = _velocities(arguments)
    warnings = (*found.warnings, *warnings)
    figures: dict[str, object] = {
        "peak_systolic_cm_s": 100 * found.median_peak_systolic_m_s,
        "end_diastolic_cm_s": 100 * found.median_end_diastolic_m_s,
        "mean_cm_s": 100 * found.median_mean_m_s,
        "heart_rate": found.heart_rate,
        "beats": found.beats,
    }
    lines = [
        f"Peak systolic velocity  {figures['peak_systolic_cm_s']:.1f} cm/s",
        f"End-diastolic velocity  {figures['end_diastolic_cm_s']:.1f} cm/s",
        f"Mean velocity           {figures['mean_cm_s']:.1f} cm/s",
        f"Heart rate              {found.heart_rate:.0f} a minute, from {found.beats} beats",
    ]
    if diameters_m:
        systolic_mm, diastolic_mm = (1000 * each for each in diameters_m)
        pressure, words = _pressure(found, *diameters_m)
        figures |= {
            "systolic_diameter_mm": systolic_mm,
            "diastolic_diameter_mm": diastolic_mm,
            "pressure": asdict(pressure) if pressure else None,
            "pressure_withheld": None if pressure else words,
        }
        lines += [
            f"Diameter                {systolic_mm:.2f} mm in systole, {diastolic_mm:.2f} mm in diastole",
            f"Pressure, as published  {words if pressure else f'None. {words}'}",
        ]
    print_warnings(warnings)
    print(json.dumps({**figures, "warnings": warnings}, indent=2) if arguments.json else "\n".join(lines))


def _velocities(arguments: argparse.Namespace) -> Velocities:
    if is_audio(arguments.file) and None in (arguments.carrier_mhz, arguments.angle_deg):
        raise InputError(f"{arguments.file}: Doppler audio needs --carrier-mhz and --angle-deg.")
    try:
        return read_doppler(
            arguments.file,
            carrier_hz=None if arguments.carrier_mhz is None else 1e6 * arguments.carrier_mhz,
            angle_deg=arguments.angle_deg,
            rate_hz=arguments.rate,
            channel=arguments.channel,
            unit=arguments.unit,
        )
    except (RateNeeded, ChannelNeeded, UnitNeeded) as error:
        raise InputError(f"{error} Use {ANSWERED_BY[type(error)]}.") from error


def _diameters_m(arguments: argparse.Namespace) -> tuple[tuple[float, float] | None, tuple[str, ...]]:
    """In systole and in diastole, with any warnings."""
    if (arguments.echoes is None) != (arguments.sampling_mhz is None):
        raise InputError("--echoes and --sampling-mhz are needed together.")
    if arguments.echoes:
        found = read_echoes(arguments.echoes, sampling_hz=1e6 * arguments.sampling_mhz)
        return (found.systolic_m, found.diastolic_m), found.warnings
    if (typed_mm := arguments.diameter_mm) is None:
        return None, ()
    narrowest_mm, widest_mm = (1000 * each for each in DIAMETER_RANGE_M)
    if not narrowest_mm <= typed_mm <= widest_mm:
        raise InputError(f"--diameter-mm must be from {narrowest_mm:g} to {widest_mm:g}, not {typed_mm:g}.")
    return (typed_mm / 1000, typed_mm / 1000), ()


def _pressure(found: Velocities, systolic_m: float, diastolic_m: float) -> tuple[Pressure | None, str]:
    """The pressure and its description, or none and the reason."""
    diastole = Flow(found.median_end_diastolic_m_s, diastolic_m) if found.median_end_diastolic_m_s > 0 else None
    try:
        pressure = published_pressure(Flow(found.median_peak_systolic_m_s, systolic_m), diastole)
    except NoResult as reason:
        return None, str(reason)
    named = ", ".join(f"{name.upper()} {value:.0f}" for name, value in asdict(pressure).items() if value is not None)
    return pressure, f"{named} mmHg. {form_sensitivity('published').note}"
