"""`{% chart some_chart %}` draws a `Chart`. The page puts `{% chart_scripts %}` in its scripts block."""

from typing import Any

from django import template
from django.templatetags.static import static
from django.utils.html import format_html_join

from clinic.reports.charts import Chart, plotly_figure

register = template.Library()


@register.inclusion_tag("parts/chart.html")
def chart(chart: Chart) -> dict[str, Any]:
    return {"chart": chart, "figure": plotly_figure(chart)}


@register.simple_tag
def chart_scripts() -> str:
    scripts = ("plotly/plotly.min.js", "js/charts.js")
    return format_html_join("", '<script defer src="{}"></script>', ((static(script),) for script in scripts))
