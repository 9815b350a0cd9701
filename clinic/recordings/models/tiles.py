from django.db import models

from clinic.jobs.models import Job
from clinic.recordings.models.recording import Recording


class TileSet(Job):
    """A recording's samples or beats, cut up for the viewer. No result depends on it, and it can be made again."""

    class Content(models.TextChoices):
        SAMPLES = "samples"
        BEATS = "beats"

    handler = "clinic.recordings.viewer.building.run"
    study_lookup = "recording__study"

    recording = models.ForeignKey(Recording, models.CASCADE, related_name="tile_sets")
    content = models.CharField(max_length=10, choices=Content)
    inputs = models.JSONField()
    fingerprint = models.CharField(max_length=64)  # of the inputs
    folder = models.CharField(max_length=200, blank=True)
    layout = models.JSONField(default=dict, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["recording", "content", "fingerprint"], name="tile_set_once")]

    def __str__(self) -> str:
        return f"{self.content} of recording {self.recording_id}"
