import numpy as np
import pytest
from numpy.testing import assert_allclose

import mrcourse as mr


@pytest.fixture(scope="module")
def voles():
    return mr.MethodB.from_frame(mr.load("wales-voles"))


def test_the_points_and_bars_are_the_estimates_and_their_limits(voles):
    fit = mr.jolly_seber(voles)
    chart = mr.plot_open_estimates(fit, mr.load("wales-voles")["month"], level=0.9)
    upper, lower = chart.axes
    assert_allclose(upper.lines[0].get_ydata(), fit.n)
    assert_allclose(upper.collections[0].get_segments()[5][:, 1], fit.estimate(6).ci(0.9))
    assert_allclose(lower.lines[0].get_xydata()[4], [5.5, fit.survival[4]])
    assert lower.get_xticklabels()[5].get_text() == "Mar 1949"
    assert "90% limits" in chart.alt and chart.png()


def test_a_rate_per_month_is_drawn_over_its_whole_interval(voles):
    fit = mr.cjs(voles, intervals=mr.load("wales-voles")["months_to_next"])
    chart = mr.plot_open_estimates({"D": fit, "A": mr.jolly_seber(voles)}, truth=[200] * 11)
    assert_allclose(chart.axes[1].lines[0].get_ydata()[3:5], [fit.survival, fit.survival**4])
    assert [text.get_text() for text in chart.axes[0].get_legend().texts] == ["D", "A", "Truth"]


def test_a_robust_design_has_an_abundance_for_every_period():
    batch = mr.simulate_open(300, [0.3] * 9, [1, 1, 0.7] * 2 + [1, 1], replicates=1, seed=1)
    chart = mr.plot_open_estimates(mr.robust_design(batch.replicate(0), 3, "Mt"))
    assert np.isfinite(chart.axes[0].lines[0].get_ydata()).tolist() == [True] * 3


def test_parts_of_different_lengths_are_refused(voles):
    fit = mr.jolly_seber(voles)
    with pytest.raises(ValueError, match="2 values for 11 samples"):
        mr.plot_open_estimates(fit, ["June", "July"])
    with pytest.raises(ValueError, match="same number of samples"):
        mr.plot_open_estimates({"all": fit, "early": mr.jolly_seber(voles.first(5))})


def test_precision_curves_are_the_plans_columns():
    plan = mr.open_precision(200, 0.75, method="formula")
    recruits = mr.plot_open_precision(plan).axes[0].lines[2]
    assert_allclose(recruits.get_xydata(), plan.table["recruits_cv"].reset_index())


def test_the_explorer_follows_its_sliders_to_both_ends():
    explorer = mr.precision_explorer()
    before = explorer.image.value
    explorer.controls["abundance"].value = 2000
    plan = mr.open_precision(2000, 0.75, np.arange(1, 100) / 100, method="formula")
    assert f"recruits {plan.capture_needed(0.2, 'recruits'):.0%}" in explorer.caption
    assert explorer.image.value != before
    for end in ("max", "min"):
        for control in explorer.controls.values():
            control.value = getattr(control, end)
            assert explorer.caption and not explorer.error
    assert "survival out of reach" in explorer.caption
