"""The patient's summary as a one-page PDF."""

from collections.abc import Iterator
from dataclasses import replace

from django.template.loader import render_to_string
from django.utils import timezone

from clinic import __version__
from clinic.reports.charts import Chart, draw, draw_legend
from clinic.reports.pdf.render import render_one_page
from clinic.studies.models import Subject
from clinic.trends.choices import Choices
from clinic.trends.patient import trends_of

WIDTH_PT, GUTTER_PT = 510, 10
FITS = ((8, 135), (6, 115), (4, 100), (2, 90))  # the rows in each table of latest values, and a chart's height


def sheet_pdf(subject: Subject, choices: Choices) -> bytes:
    return render_one_page(_versions(subject, choices), "patient-pdf.css")


def _unnamed(chart: Chart) -> Chart:
    return replace(chart, series=tuple(replace(series, name="") for series in chart.series))


def _versions(subject: Subject, choices: Choices) -> Iterator[str]:
    trends, half_pt = trends_of(subject, choices), (WIDTH_PT - GUTTER_PT) / 2
    profile = trends.profiles[0] if trends.profiles else None
    for rows, height_pt in FITS:
        context = {
            "subject": subject,
            "study": subject.study,
            "trends": trends,
            "guideline": choices.guideline,
            "pressures": trends.pressures[:rows],
            "velocities": trends.velocities[:rows],
            "unlisted": len(trends.pressures[rows:]) + len(trends.velocities[rows:]),
            "drawings": [(chart.title, draw(_unnamed(chart), half_pt, height_pt)) for chart in trends.pressure_charts],
            "legend": trends.pressure_charts and draw_legend(trends.pressure_charts[0], WIDTH_PT),
            "pwv_drawing": trends.pwv_chart and draw(trends.pwv_chart, WIDTH_PT, height_pt - 10),
            "profile": profile,
            "profile_drawing": profile and profile.chart and draw(profile.chart, half_pt, height_pt),
            "made": timezone.now(),
            "version": __version__,
        }
        yield render_to_string("trends/sheet.html", context)
