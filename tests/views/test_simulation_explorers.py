"""The two simulation widgets show what theory says that each broken assumption does."""

import re

import pytest

import mrcourse as mr
from mrcourse.views.figures import Chart


@pytest.fixture
def undrawn(monkeypatch):
    """Drawing takes most of a move's time, and these tests read the caption and the artists."""
    monkeypatch.setattr(Chart, "png", lambda chart: b"")


def bias(widget, estimator):
    return float(re.search(rf"{estimator}: bias (\S+)%", widget.caption)[1]) / 100


def move(widget, **values):
    for name, value in values.items():
        widget.controls[name].value = value
        assert widget.caption and not widget.error


@pytest.mark.parametrize(
    ("explorer", "control"),
    [(mr.sampling_explorer, "tag_loss"), (mr.assumption_explorer, "strength")],
)
def test_a_move_changes_the_picture_and_moving_back_restores_the_numbers(explorer, control):
    widget = explorer()
    picture, caption, start = widget.image.value, widget.caption, widget.controls[control].value
    move(widget, **{control: 0.5})
    assert widget.image.value != picture
    move(widget, **{control: start})
    assert widget.caption == caption


@pytest.mark.parametrize(
    ("control", "value", "ratio"),
    [
        ("tag_loss", 0.2, 1 / 0.8),
        ("marking_mortality", 0.2, (1 - 0.3 * 0.2) / 0.8),
        ("emigration", 0.4, 1),
        ("recruits", 0.3, 1.3),
        ("heterogeneity", 0.5, 1 / (1 + 0.5**2)),
        ("trap_response", 2.0, (0.7 + 0.3 * 2) / 2),
    ],
)
def test_each_sampling_slider_breaks_its_own_assumption(undrawn, control, value, ratio):
    widget = mr.sampling_explorer()
    move(widget, abundance=5000, first=0.3, second=0.3, **{control: value})
    assert bias(widget, "Chapman") == pytest.approx(ratio - 1, abs=0.006)
    means = widget.chart.axes[0].lines[-1].get_xdata()
    assert means == pytest.approx([ratio] * 3, abs=0.01)


def test_petersen_runs_high_on_few_recaptures_and_chapman_does_not(undrawn):
    widget = mr.sampling_explorer()
    assert bias(widget, "Petersen") > 0.04
    assert abs(bias(widget, "Chapman")) < 0.02
    move(widget, abundance=200, first=0.02, second=0.02)
    assert "gave no estimate" in widget.caption


@pytest.mark.parametrize(
    ("assumption", "direction", "unharmed"),
    [
        ("Tags are lost", 1, "Jolly-Seber"),
        ("Marking kills", 1, "Zippin removal"),
        ("Caught fish leave", 1, "Zippin removal"),
        ("Any fish may leave", 0, "Jolly-Seber"),
        ("Recruits join", 1, "Jolly-Seber"),
        ("Fish differ", -1, None),
        ("Trap shy", 1, "Zippin removal"),
        ("Trap happy", -1, "Zippin removal"),
        ("All avoid the gear", 0, "Chao Mt"),
    ],
)
def test_each_violation_harms_the_estimators_that_it_should(
    undrawn, assumption, direction, unharmed
):
    widget = mr.assumption_explorer(assumption)
    move(widget, strength=0.7)
    if direction:
        assert direction * bias(widget, "Schnabel") > 0.1
    if unharmed:
        assert abs(bias(widget, unharmed)) < 0.05
    drawn = widget.chart.axes[0].lines[0].get_xdata()[0]
    assert drawn == pytest.approx(100 * bias(widget, "Schnabel"), abs=0.06)
    for capture in (0.05, 0.45):
        move(widget, strength=1.0, capture=capture)


def test_with_nothing_broken_the_bars_show_honest_intervals(undrawn):
    widget = mr.assumption_explorer()
    move(widget, strength=0.0)
    assert "every assumption holds" in widget.caption
    assert widget.chart.axes[1].patches[1].get_width() == pytest.approx(95, abs=5)


def test_the_sampling_sliders_reach_both_ends_together(undrawn):
    widget = mr.sampling_explorer()
    for end in ("min", "max"):
        move(widget, **{name: getattr(control, end) for name, control in widget.controls.items()})
    move(widget, abundance=200, first=0.02, second=0.02, trap_response=0.2)


def test_an_unknown_assumption_suggests_the_nearest():
    with pytest.raises(ValueError, match="Did you mean 'Trap shy'"):
        mr.assumption_explorer("trap-shy")
