from typing import Any

from django import forms

from clinic.bmode.models import GEOMETRY, Clip, Shape
from clinic.forms import MomentField, reason_field
from estimation.ultrasound.bmode.track import Box, Ring


class UploadForm(forms.Form):
    file = forms.FileField(
        label="Video",
        help_text="MP4, AVI, MOV, multi-frame DICOM, or a zip of numbered frames. It should cover several heartbeats.",
    )


def _pixels(label: str) -> forms.FloatField:
    return forms.FloatField(label=label, required=False)


class MarkForm(forms.Form):
    shape = forms.ChoiceField(label="View", choices=Shape.choices, widget=forms.RadioSelect)
    x = _pixels("Centre, across")
    y = _pixels("Centre, down")
    radius = _pixels("Radius")
    left = _pixels("Left")
    top = _pixels("Top")
    right = _pixels("Right")
    bottom = _pixels("Bottom")
    mm_per_px = forms.FloatField(label="Scale (mm per pixel)", required=False)
    rate_hz = forms.FloatField(label="Frame rate (frames/s)")
    started_at = MomentField(label="Start of the clip", help_text="The nearest cuff reference is found by this time.")
    reason = reason_field("Reason for the change")

    def __init__(self, *args: Any, clip: Clip) -> None:
        initial = {
            "shape": clip.shape or Shape.RING,
            "rate_hz": _tidy(clip.rate_hz),
            "mm_per_px": _tidy(clip.mm_per_px),
            "started_at": clip.started_at or clip.session.started_at,
        }
        super().__init__(*args)
        self.initial = initial | clip.geometry
        self.clip = clip
        if not clip.confirmed:
            del self.fields["reason"]
        self.fields["rate_hz"].help_text = _origin(clip.file_rate_hz, "Read it from the machine's screen.")
        self.fields["mm_per_px"].help_text = _origin(
            clip.file_mm_per_px, "Measure it on the image. Without it, sizes are in pixels."
        )

    @property
    def geometry_fields(self) -> dict[str, list[forms.BoundField]]:
        return {shape: [self[name] for name in names] for shape, names in GEOMETRY.items()}

    def clean(self) -> dict[str, Any]:
        """The pixel fields become one `mark`."""
        values = self.cleaned_data
        pixels = {shape: [values.pop(name, None) for name in names] for shape, names in GEOMETRY.items()}
        if shape := values.pop("shape", None):
            if None in pixels[shape]:
                raise forms.ValidationError(f"Mark the artery: drag a {shape} on the image, or type its position.")
            values["mark"] = (Ring if shape == Shape.RING else Box)(*pixels[shape])
        # What was shown rounded and left alone keeps its full value.
        return {name: value for name, value in values.items() if not self._is_untouched(name, value)}

    def _is_untouched(self, name: str, value: object) -> bool:
        return name in ("rate_hz", "mm_per_px") and value == _tidy(getattr(self.clip, name))


def _tidy(value: float | None) -> float | None:
    return None if value is None else float(f"{value:.5g}")


def _origin(in_file: float | None, otherwise: str) -> str:
    return f"The file says {in_file:.5g}." if in_file else f"The file gives none that is sound. {otherwise}"
