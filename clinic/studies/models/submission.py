from django.db import models


class Submission(models.Model):
    """A form that was sent, so that the same form sent again is not saved again."""

    key = models.CharField(max_length=64, unique=True)
    at = models.DateTimeField(auto_now_add=True, db_index=True)
    destination = models.TextField(blank=True)  # empty while it is being saved

    def __str__(self) -> str:
        return self.key
