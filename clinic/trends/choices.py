"""What the reader chose to see, from the address. The guideline is remembered from page to page."""

from dataclasses import dataclass

from django.http import HttpRequest

from validation.sleep import USUAL_SLEEP, SleepHours
from validation.thresholds import ESC_2024, GUIDELINES, Guideline


@dataclass(frozen=True)
class Choices:
    guideline: Guideline = ESC_2024
    sleep: SleepHours = USUAL_SLEEP
    sleep_problem: str = ""
    estimates: int | None = None  # the device whose estimates are charted
    visit: int | None = None  # the session shown reading by reading
    day: int | None = None  # the ambulatory session shown


def guideline_of(request: HttpRequest) -> Guideline:
    if (key := request.GET.get("guideline")) in GUIDELINES and key != request.session.get("guideline"):
        request.session["guideline"] = key
    return GUIDELINES.get(request.session.get("guideline", ""), ESC_2024)


def choices_of(request: HttpRequest) -> Choices:
    def number(name: str) -> int | None:
        text = request.GET.get(name, "")
        return int(text) if text.isdecimal() and len(text) < 19 else None

    try:
        sleep, problem = SleepHours.parse(request.GET.get("sleep") or str(USUAL_SLEEP)), ""
    except ValueError as error:
        sleep, problem = USUAL_SLEEP, f"{error}."
    return Choices(guideline_of(request), sleep, problem, number("estimates"), number("visit"), number("day"))
