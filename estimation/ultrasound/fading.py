"""Where a spectrum that fades out really ends.

One frame loses the faint top of such a spectrum in the noise. The frames of fastest flow, pooled, still show it.
"""

import numpy as np

from estimation.ultrasound.spectrum import Power
from estimation.ultrasound.velocities import Floats

# Frequencies are multiples of the edge found in each frame.
_SHARES = np.arange(0.6, 1.4, 0.01)
_ENDS = np.arange(0.95, 1.3, 0.005)
_FEWEST_BINS = 12  # under this, the window's blur looks like fading
_MOST_STEP = 0.15  # of the power at the first share, left where a fading spectrum ends


def fading_stretch(power: Power, noise: Power, edge: Floats) -> float:
    """The true end over the edge found, which is in bins. It is 1 for a spectrum that ends in a step."""
    fastest = np.flatnonzero(edge >= np.percentile(edge, 90))
    if edge[fastest].min() < _FEWEST_BINS:
        return 1.0
    bins = np.arange(power.shape[1])
    pooled = np.mean([np.interp(_SHARES * edge[at], bins, power[at]) for at in fastest], axis=0)
    floor = np.interp(_SHARES * edge[fastest].mean(), bins, noise)
    # A spectrum's scatter grows with its level.
    weights = 1 / (np.maximum(pooled, floor) + 0.1 * pooled.max())
    misfit, end, step_share = min(_ramp(pooled, floor, weights, end) for end in _ENDS)
    return max(float(end), 1.0) if np.isfinite(misfit) and step_share < _MOST_STEP else 1.0


def _ramp(pooled: Floats, floor: Floats, weights: Floats, end: float) -> tuple[float, float, float]:
    """Fit noise and a straight fall that drops to nothing at `end`. Gives the misfit, `end` and the drop's share."""
    from scipy.optimize import nnls

    fall = np.maximum(end - _SHARES, 0) / (end - _SHARES[0])
    columns = np.column_stack([fall, fall > 0, floor]) * weights[:, None]
    (slope, step, _), misfit = nnls(columns, pooled * weights)
    return (misfit, end, step / (step + slope)) if step + slope > 0 else (np.inf, end, 1.0)
