from django.core.exceptions import ValidationError
from django.db import models

from clinic.recordings.models.recording import Recording
from clinic.studies.models import Study

SHORTEST_S = 0.5  # the detectors bridge a gap of a few samples
ROUNDING_S = 0.05


class Exclusion(models.Model):
    """A stretch that no analysis reads. Its times are those that the viewer showed when it was made."""

    recording = models.ForeignKey(Recording, models.PROTECT, related_name="exclusions")
    channel = models.CharField(max_length=255, blank=True)  # empty for all
    start_s = models.FloatField("from (s)")
    end_s = models.FloatField("to (s)")
    # Each channel's delay at that time, so that it stays on the same samples if a delay is corrected.
    delays_s = models.JSONField(default=dict, blank=True)
    reason = models.TextField()
    withdrawn_reason = models.TextField(blank=True)

    class Meta:
        ordering = ["start_s", "id"]

    def __str__(self) -> str:
        return f"{self.pk} of recording {self.recording_id}"

    @property
    def study(self) -> Study:
        return self.recording.study

    def clean(self) -> None:
        duration_s = self.recording.duration_s
        if self.channel and self.channel not in self.recording.channel_names:
            raise ValidationError({"channel": f"The recording has no channel named {self.channel!r}."})
        if not 0 <= self.start_s < duration_s:
            raise ValidationError({"start_s": f"This is outside the recording, which lasts {duration_s:.1f} s."})
        if not self.end_s <= duration_s + ROUNDING_S:
            raise ValidationError({"end_s": f"This is after the end of the recording, which lasts {duration_s:.1f} s."})
        if round(self.end_s - self.start_s, 3) < SHORTEST_S:
            raise ValidationError({"end_s": f"The end must be at least {SHORTEST_S:g} s after the start."})

    def covers(self, channel: str) -> bool:
        return not self.withdrawn_reason and self.channel in ("", channel)

    def span_in_file_s(self, channel: str) -> list[float]:
        """Counted from that channel's first sample, before any delay is taken off."""
        return [round(time_s + self.delays_s.get(channel, 0), 6) for time_s in (self.start_s, self.end_s)]
