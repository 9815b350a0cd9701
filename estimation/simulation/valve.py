"""The PID valve that holds mean pressure, as a baroreflex would."""

from dataclasses import dataclass

import numpy as np

from estimation.beats.table import Floats


@dataclass(frozen=True, slots=True)
class Valve:
    """Moves once a beat. The gains turn an error in mmHg into ml/s; `widest` is a conductance, in ml/s per mmHg."""

    mean_mmhg: float = 100.0
    proportional: float = 0.4
    integral_per_s: float = 0.035
    derivative_s: float = 0.3
    window_s: float = 3.0
    widest: float = 5.0


@dataclass(frozen=True, eq=False)
class BeatMeans:
    """Mean pressure in each beat if the valve never moved, and its rise after 1 ml/s is held back for one beat."""

    unregulated: Floats
    response: Floats


def hold_pressure(valve: Valve, sensed: BeatMeans, reservoir: BeatMeans, resting: float, beat_s: float) -> Floats:
    """The flow that the valve holds back in each beat, in ml/s, by leaving its `resting` conductance."""
    count, window = len(sensed.unregulated), max(1, round(valve.window_s / beat_s))
    sensed_mmhg, reservoir_mmhg = sensed.unregulated.copy(), reservoir.unregulated.copy()
    held_ml_s, integral, last_error = np.zeros(count), 0.0, 0.0
    for beat in range(1, count):
        error = sensed_mmhg[max(0, beat - window) : beat].mean() - valve.mean_mmhg
        summed = integral + error * beat_s
        change = (error - last_error) / beat_s
        extra_ml_s = valve.proportional * error + valve.integral_per_s * summed + valve.derivative_s * change
        wanted = resting + extra_ml_s / valve.mean_mmhg
        conductance = min(max(wanted, 0.0), valve.widest)
        if conductance == wanted:  # at either stop the integral would wind up
            integral = summed
        last_error, closing = error, resting - conductance
        held_ml_s[beat] = closing * reservoir_mmhg[beat] / (1 - closing * reservoir.response[0])
        sensed_mmhg[beat:] += held_ml_s[beat] * sensed.response[: count - beat]
        reservoir_mmhg[beat:] += held_ml_s[beat] * reservoir.response[: count - beat]
    return held_ml_s
