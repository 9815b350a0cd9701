import json
import random
import re
from dataclasses import replace
from datetime import UTC, datetime
from xml.etree import ElementTree

import pytest
from plotly.graph_objects import Figure

from clinic.reports.charts import Axis, Band, Chart, Line, Series, draw, plotly_figure, result_charts
from tests.known_errors import study
from validation import evaluate
from validation.readings import Settings, Subject

TYPED = r"<b>A & B</b> $\frac$ 血压"
DAYS = [datetime(2025, 3, day, 9, tzinfo=UTC) for day in (1, 8, 15)]
VISITS = Chart(
    title="PWV",
    description="PWV over visits",
    x=Axis("Visit", dated=True),
    y=Axis(TYPED),
    series=(
        Series(TYPED, DAYS, [7, None, 8], "line+markers", low=[6, None, 7.5], high=[9, None, 9], labels=[TYPED] * 3),
        Series("Cuff", DAYS, [7, 7, 7], marker="diamond", hollow=True),
    ),
    lines=(Line(10, TYPED),),
    bands=(Band(6, 8, TYPED),),
)


def test_each_measure_has_three_charts_of_the_results_own_figures():
    result = evaluate(study([-8, 1, 4, 12]))
    charts = result_charts(result)
    kinds = ["bland-altman", "histogram", "cumulative"]
    assert [(each.measure, each.kind) for each in charts] == [(m, k) for m in ("sbp", "dbp", "map") for k in kinds]
    assert charts[0].series[0].y == (-8, 1, 4, 12)
    assert sorted(line.value for line in charts[0].lines) == sorted([2.25, *result.sbp.limits_of_agreement])


def test_no_pairs_give_no_charts():
    assert result_charts(evaluate(study([]))) == []


def test_an_outlier_stays_on_the_plot():
    low, high = result_charts(evaluate(study([0] * 50 + [90])))[0].y.range
    assert low < -90 < 90 < high


@pytest.mark.parametrize("chart", [VISITS, *result_charts(evaluate(study([3])))[:3]], ids=lambda chart: chart.title)
def test_plotly_accepts_the_figure(chart):
    figure = json.loads(json.dumps(plotly_figure(chart), allow_nan=False))
    assert len(Figure(figure).data) == len(chart.series)


def test_ranges_and_dates_reach_plotly():
    trace = plotly_figure(VISITS)["data"][0]
    assert trace["x"][0] == "2025-03-01T09:00:00"
    assert (trace["error_y"]["array"], trace["error_y"]["arrayminus"]) == ([2, None, 1], [1, None, 0.5])


def test_users_text_stays_text_in_both_renderers():
    assert "<b>" not in json.dumps(plotly_figure(VISITS))
    assert list(ElementTree.fromstring(draw(VISITS, 480, 200).html()).itertext()).count(TYPED) == 4


def test_twelve_thousand_points_make_a_small_drawing():
    generator = random.Random(1)
    x, y = ([generator.gauss(0, 10) for _ in range(12_000)] for _ in range(2))
    assert len(draw(Chart("", "", Axis("x"), Axis("y"), (Series("", x, y),)), 480, 200).svg) < 300_000


def test_iso_plots_have_fixed_axes_and_outliers_on_the_edge():
    result = replace(evaluate(study([0, 45, -31, 30])), protocol="iso81060-2")
    sbp, dbp, _ = (chart for chart in result_charts(result) if chart.kind == "bland-altman")
    assert (sbp.x.range, dbp.x.range, sbp.y.range) == ((80, 190), (30, 140), (-30, 30))
    assert sbp.y.rules == (-15, -10, -5, 0, 5, 10, 15)
    assert [series.y for series in sbp.series] == [(0, 30), (30, -30)]


def test_coincident_points_are_larger_in_both_renderers():
    chart = Chart("", "", Axis("x"), Axis("y"), (Series("", [1, 2, 2, 2, 2], [1, 5, 5, 5, 5]),))
    assert plotly_figure(chart)["data"][0]["marker"]["size"] == [8, 16, 16, 16, 16]
    single, fourfold = map(float, re.findall(r'stroke-width="([\d.]+)" stroke-opacity', draw(chart, 200, 200).svg))
    assert fourfold == pytest.approx(2 * single, abs=0.2)


def test_a_printed_point_stands_where_its_ticks_say():
    drawing = draw(Chart("", "", Axis("x", (0, 10)), Axis("y", (100, 200)), (Series("", [4], [160]),)), 200, 200)
    ticks = {label.text: label for label in drawing.labels}
    assert f"M{ticks['4'].x_pt:.1f} {ticks['160'].y_pt:.1f}h" in drawing.svg


def test_printed_dates_are_named():
    assert any(label.text.endswith(" Mar 2025") for label in draw(VISITS, 480, 200).labels)


def test_points_name_their_subjects_only_through_links():
    result = evaluate(study([1, 2, 3], [None, 4, 5], each=1))
    assert "customdata" not in json.dumps([plotly_figure(chart) for chart in result_charts(result)])
    linked = result_charts(result, link=lambda pair: f"/subjects/{pair.subject}")
    dbp = next(chart for chart in linked if chart.measure == "dbp")
    assert plotly_figure(dbp)["data"][0]["customdata"] == ["/subjects/001", "/subjects/002"]


def test_the_arm_plot_leaves_out_subjects_without_a_circumference():
    dataset = replace(study([1, 2, 3], each=1), subjects=(Subject("000", arm_cm=24), Subject("002", arm_cm=39)))
    (points,) = next(chart for chart in result_charts(evaluate(dataset)) if chart.kind == "arm").series
    assert (points.x, points.y) == ((24, 39), (1, 3))


def test_a_device_that_repeats_its_calibration_lies_flat_on_the_change_plot():
    dataset = study([0, -1, -2, -3], each=1)  # the device always says 103.3
    readings = tuple(replace(each, calibration_sbp=103.3, calibration_dbp=60) for each in dataset.readings)
    result = evaluate(replace(dataset, readings=readings, settings=Settings(cuffless=True)))
    points = next(chart for chart in result_charts(result) if chart.kind == "change").series[0]
    assert (*points.x, *points.y) == pytest.approx((0, 1, 2, 3, 0, 0, 0, 0))
