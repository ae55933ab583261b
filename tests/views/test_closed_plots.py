import numpy as np
import pytest
from pytest import approx

import mrcourse as mr

FROGS = ([32, 54, 37, 60, 41], [0, 18, 31, 47, 36], [0, 32, 68, 74, 87])


def lines(chart):
    return {line.get_label(): line.get_xydata() for line in chart.axes[0].lines}


def test_the_linearity_plot_has_each_share_and_krebss_line():
    drawn = lines(mr.plot_linearity(*FROGS))
    assert drawn["Samples"][:, 1] == approx(np.divide(FROGS[1], FROGS[0]))
    assert drawn["Slope 1/N, with N = 93"][-1] == approx([87, 87 / 93.1], rel=1e-4)


def test_tanakas_line_ends_at_the_abundance():
    line, _ = lines(mr.plot_tanaka([50] * 4, [0, 10, 20, 30], [0, 16, 64, 144])).values()
    assert line == approx(np.array([[16, 5], [400, 1]]))


def test_the_whales_profile_crosses_the_cut_at_the_limits():
    n, height = lines(mr.plot_profile(mr.null_model(65, 86, 5)))["M0 (null model)"].T
    assert n[height.argmax()] == 121
    assert n[height > -1.9207][[0, -1]].tolist() == [92, 173]


def test_the_curves_reach_the_animals_never_caught():
    drawn = lines(mr.plot_frequencies([135, 42, 9, 1]))
    assert drawn["Geometric: 555 never caught"][0] == approx([0, 742.06349 - 187])


def test_the_model_plot_marks_the_truth_and_the_models_without_an_estimate():
    h = mr.Histories.from_counts({"100": 5, "010": 20, "001": 40, "011": 9})
    chart = mr.plot_closed_models(mr.closed_models(h), truth=900)
    ax = chart.axes[0]
    assert lines(chart)["True total"][0, 0] == 900 < ax.get_xlim()[1]
    names = [label.get_text() for label in ax.get_yticklabels()]
    assert "Mb" in [names[text.get_position()[1]] for text in ax.texts]


def test_a_study_without_recaptures_still_draws():
    h = mr.Histories.from_counts({"100": 9, "010": 9, "001": 9})
    charts = [
        mr.plot_linearity(h),
        mr.plot_profile(mr.closed_model(h, "M0")),
        mr.plot_closed_models(mr.closed_models(h)),
        mr.plot_frequencies(h.frequencies),
    ]
    assert all(chart.png().startswith(b"\x89PNG") and chart.alt for chart in charts)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: mr.plot_tanaka([9, 9], [0, 0], [0, 9]), "nothing to plot"),
        (lambda: mr.plot_profile(mr.chao([9, 3])), "M0, Mt"),
        (lambda: mr.plot_closed_models(mr.chao([9, 3])), "mr.closed_models"),
        (lambda: mr.plot_linearity(mr.simulate_closed(50, [0.3] * 3, 2, seed=1)), "one study"),
    ],
)
def test_the_wrong_thing_to_plot_is_refused(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
