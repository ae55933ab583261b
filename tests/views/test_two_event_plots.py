from pytest import approx
from scipy import stats

import mrcourse as mr


def test_possible_estimates_are_drawn_at_their_exact_chances():
    bars = mr.plot_possible_estimates(1000, 100, 100).axes[0].patches
    recaptures = [round(bar.get_center()[0]) for bar in bars]
    chances = stats.hypergeom.pmf(recaptures, 1000, 100, 100)
    assert [bar.get_height() for bar in bars] == approx(chances)


def test_composition_bars_are_percentages_and_names_stay_text():
    chart = mr.plot_composition(mr.composition({"$^$": 30, "large": 90}))
    assert [bar.get_height() for bar in chart.axes[0].patches] == approx([25, 75])
    assert "largest group is large" in chart.alt and chart.png()
