from clinic.recordings.models.analysis import Analysis, Kind
from clinic.recordings.models.doppler import DopplerFile, DopplerMeasurement
from clinic.recordings.models.exclusion import Exclusion
from clinic.recordings.models.recording import Recording, RecordingFile
from clinic.recordings.models.tiles import TileSet

__all__ = [
    "Analysis",
    "DopplerFile",
    "DopplerMeasurement",
    "Exclusion",
    "Kind",
    "Recording",
    "RecordingFile",
    "TileSet",
]
