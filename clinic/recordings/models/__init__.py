from clinic.recordings.models.analysis import Analysis, Kind
from clinic.recordings.models.doppler import DopplerFile, DopplerMeasurement
from clinic.recordings.models.recording import Recording, RecordingFile

__all__ = ["Analysis", "DopplerFile", "DopplerMeasurement", "Kind", "Recording", "RecordingFile"]
