import json
import random
from datetime import UTC, datetime
from xml.etree import ElementTree

import pytest
from plotly.graph_objects import Figure

from clinic.reports.charts import Axis, Band, Chart, Line, Series, plotly_figure, result_charts, svg
from tests.known_errors import study
from validation import evaluate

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
    assert list(ElementTree.fromstring(svg(VISITS)).itertext()).count(TYPED) == 4


def test_twelve_thousand_points_make_a_small_drawing():
    generator = random.Random(1)
    x, y = ([generator.gauss(0, 10) for _ in range(12_000)] for _ in range(2))
    assert len(svg(Chart("", "", Axis("x"), Axis("y"), (Series("", x, y),)))) < 300_000
