"""A few seconds of a channel, enough to tell an ECG from a pulse by eye."""

import numpy as np

from estimation.formats import Channel

SHOWN_S = 5.0
WIDTH, HEIGHT, MARGIN = 300, 48, 3


def preview_path(channel: Channel) -> str:
    """SVG path data for the middle of the channel, broken at gaps. Empty where it has no valid sample."""
    valid = np.isfinite(channel.samples)
    if not valid.any():
        return ""
    count = max(round(SHOWN_S * channel.rate_hz), 2)
    start = max((len(valid) - count) // 2, 0)
    if not valid[start : start + count].any():
        start = int(valid.argmax())
    shown = channel.samples[start : start + count].astype(float)
    finite = shown[np.isfinite(shown)]
    middle, size = (finite.max() + finite.min()) / 2, np.ptp(finite) or 1.0
    columns = np.array_split(HEIGHT / 2 - (shown - middle) / size * (HEIGHT - 2 * MARGIN), min(WIDTH, len(shown)))
    steps, pen = [], "M"
    for x, column in zip(np.linspace(0, WIDTH, len(columns)), columns, strict=True):
        if not np.isfinite(column).all():
            pen = "M"
            continue
        # Both extremes of each column, so that a narrow R peak survives.
        for index in sorted({column.argmin(), column.argmax()}):
            steps.append(f"{pen}{x:.0f} {column[index]:.1f}")
            pen = "L"
    return "".join(steps)
