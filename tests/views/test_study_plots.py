from itertools import combinations

import numpy as np
import pytest

import mrcourse as mr


@pytest.fixture(scope="module")
def table():
    vary = {"abundance": [300, 100, 200], "marked_emigration": [0, 0.15]}
    return mr.simulation_study(["Mt", "schnabel"], 40, 1, vary=vary, capture=[0.08] * 3)


@pytest.mark.parametrize("measure", ["bias", "rmse", "coverage", "length", "failed"])
def test_points_and_bars_are_the_table_in_percent(table, measure):
    chart = mr.plot_study(table, measure, columns="marked_emigration")
    rows = table.query("marked_emigration == 0.15 and estimator == 'schnabel'")
    rows = rows.sort_values("abundance")
    scale = 100 / 40 if measure == "failed" else 100
    line, _, (bars,) = chart.axes[1].containers[1]
    assert list(line.get_xdata()) == [100, 200, 300]
    assert list(line.get_ydata()) == pytest.approx(list(scale * rows[measure]))
    heights = [np.ptp(bar[:, 1]) for bar in bars.get_segments()]
    assert heights == pytest.approx(list(4 * scale * rows[f"{measure}_mcse"]))
    assert "against abundance" in chart.alt and "marked emigration" in chart.alt


def test_one_scenario_puts_the_estimators_along_the_axis(table):
    chart = mr.plot_study(table.head(2), "coverage", level=0.9)
    assert [label.get_text() for label in chart.axes[0].get_xticklabels()] == ["Mt", "schnabel"]
    assert list(chart.axes[0].lines[-1].get_ydata()) == [90, 90]


def test_panels_share_a_scale_unless_asked(table):
    for same_scale in (True, False):
        left, right = mr.plot_study(table, columns="marked_emigration", same_scale=same_scale).axes
        assert (left.get_ylim() == right.get_ylim()) == same_scale


def test_titles_keep_apart_and_the_legend_fits():
    vary = {"abundance": range(1000, 8000, 1000), "tag_loss": [0, 0.1], "emigration": [0, 0.1]}
    table = mr.simulation_study(["chapman", "bailey"], 5, 1, vary=vary, capture=[0.2, 0.2])
    chart = mr.plot_study(table, lines="abundance", columns="emigration", rows="estimator")
    chart.draw_without_rendering()
    titles = [ax.title.get_window_extent() for ax in chart.axes if ax.get_title()]
    assert len(titles) == 2
    assert not any(a.overlaps(b) for a, b in combinations(titles, 2))
    assert chart.legends[0].get_window_extent().width <= chart.bbox.width


def test_what_cannot_be_drawn_is_refused(table):
    for given, options, message in [
        (table, {}, "differ in marked_emigration"),
        (table, {"columns": "abundence"}, "Did you mean 'abundance'"),
        (table, {"measure": "variance"}, "measure must be one of"),
        (table.query("abundance == 7"), {}, "no rows"),
        (table[["estimator", "bias"]], {}, "all of its columns"),
        (..., {}, "simulation study returns"),
    ]:
        with pytest.raises(ValueError, match=message):
            mr.plot_study(given, **options)
