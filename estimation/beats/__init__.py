"""R peaks, pulse fiducials, their quality and their pairing."""

from estimation.beats.detection import detect_beats
from estimation.beats.ecg import RPeaks, find_r_peaks
from estimation.beats.pulse import Pulses, find_pulses
from estimation.beats.table import Beats

__all__ = ["Beats", "Pulses", "RPeaks", "detect_beats", "find_pulses", "find_r_peaks"]
