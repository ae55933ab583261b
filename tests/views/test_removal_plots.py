import numpy as np
import pytest
from pytest import approx

import mrcourse as mr


def test_leslies_line_is_drawn_down_to_the_estimate():
    chart = mr.plot_depletion(mr.leslie([400, 200, 100]))
    points, line, _ = chart.axes[0].lines
    assert points.get_xydata() == approx(np.array([[0, 400], [400, 200], [600, 100]]))
    assert line.get_xydata() == approx(np.array([[0, 400], [800, 0]]), abs=1e-9)
    assert "800" in chart.alt


def test_rising_catches_are_drawn_without_an_estimate():
    chart = mr.plot_depletion(mr.leslie([100, 75, 240]))
    assert len(chart.axes[0].lines) == 2 and chart.png()
    with pytest.raises(ValueError, match="leslie"):
        mr.plot_depletion(mr.removal([40, 20]))


@pytest.mark.parametrize(("truth", "reaching"), [(500, 1), ((190, 500), 2)])
def test_the_alt_text_counts_the_intervals_that_reach_the_truth(truth, reaching):
    estimates = {"short": mr.removal([94, 47, 21]), "open": (300, 200, np.inf)}
    chart = mr.plot_estimates(estimates, truth)
    assert f"{reaching} of the intervals" in chart.alt and chart.png()


def test_selectivity_is_drawn_at_its_index():
    chart = mr.plot_gear_selectivity(mr.gear_selectivity([30, 10], [500, 500], ["small", "big"]))
    assert list(chart.axes[0].containers[0].lines[0].get_ydata()) == approx([0.5, -0.5])


def test_the_splits_run_to_no_handling_while_the_fit_stays_exact():
    causes, fit = mr.plot_bias_split(4480, 477, 192, 34, 0.096).axes
    assert causes.lines[0].get_ydata() == approx([34 / 477 - 158 / 4003, 0])
    assert np.array([line.get_ydata() for line in fit.lines]).ravel() == approx([192, 192, 34, 34])
