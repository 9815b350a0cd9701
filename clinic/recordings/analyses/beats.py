"""Finding a recording's beats, once for all the methods that read them."""

from dataclasses import asdict

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from clinic.jobs.runner import Store
from clinic.recordings.analyses.results import save_outcome
from clinic.recordings.models import Analysis
from clinic.recordings.storage import load_channels
from estimation.beats import detect_beats
from estimation.errors import NoResult
from estimation.transit import summarise_timing


def run(analysis: Analysis) -> Store:
    recording = analysis.recording
    assert recording is not None
    channels = load_channels(analysis.inputs)
    delay_s = analysis.settings["pulse_delay_s"]
    beats = detect_beats(
        ecg=channels.get("ecg"),
        pulse=channels.get("pulse"),
        pulse_delay_s=delay_s or 0,
        delay_known=delay_s is not None,
    )
    content = ContentFile(beats.to_bytes())
    try:
        timing, refusal = asdict(summarise_timing(beats)), ""
    except NoResult as reason:
        timing, refusal = {}, str(reason)

    def store() -> None:
        name = default_storage.save(f"{recording.folder}/beats-{analysis.pk}.npz", content)
        save_outcome(analysis, warnings=beats.warnings, refusal=refusal, timing=timing, result_file=name)

    return store
