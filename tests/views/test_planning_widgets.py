import pytest

import mrcourse as mr


def test_planner_follows_its_sliders():
    planner = mr.planner(abundance=2500, marked=300, captured=200)
    assert "misses" in planner.caption and "examine 426" in planner.caption
    before = planner.image.value
    planner.controls["captured"].value = 440
    assert "meets" in planner.caption and planner.image.value != before
    planner.controls["accuracy"].value = 0.1
    assert "examine 1,337" in planner.caption
    planner.controls["abundance"].value = 100
    assert "cannot be larger than the population" in planner.caption


def test_planner_stops_at_round_numbers_and_at_its_start():
    control = mr.planner(abundance=7390).controls["abundance"]
    stops = [stop for _, stop in control.options]
    assert control.label == "7,390" and (stops[0], stops[-1]) == (10, 100_000)
    assert stops[control.index - 1 : control.index + 2] == [7000, 7390, 7500]


def test_a_large_fleet_has_room_for_a_stricter_objective():
    explorer = mr.fishwheel_explorer(catch_per_wheel=50, accuracy=0.25)
    explorer.controls["accuracy"].value = 0.15
    assert "more than" not in explorer.caption


def test_fishwheels_trade_against_fish_examined():
    explorer = mr.fishwheel_explorer()
    assert "d = 0.282, which misses" in explorer.caption
    explorer.controls["wheels"].value = 6
    assert "d = 0.232, which meets" in explorer.caption
    explorer.controls["examined"].value = 2000
    assert "this many examined: 3." in explorer.caption


def test_fishwheels_follow_the_numbers_given():
    explorer = mr.fishwheel_explorer(abundance=10000, examined=1000, catch_per_wheel=75)
    assert explorer.caption.startswith("300 marked and 1,000 examined: expect 30 recaptures")


@pytest.mark.parametrize("widget", [mr.planner, mr.fishwheel_explorer])
def test_every_slider_reaches_both_ends(widget):
    figure = widget()
    for end in ("min", "max"):
        for control in figure.controls.values():
            if hasattr(control, "options"):
                control.index = 0 if end == "min" else len(control.options) - 1
            else:
                control.value = getattr(control, end)
            assert figure.caption and not figure.error


def test_planner_explains_an_exact_chance_that_contradicts_the_curve():
    assert mr.sample_size(2500, marked=300) == 426
    assert mr.chance_of_accuracy(2500, 300, 425) > 0.95
    caption = mr.planner(abundance=2500, marked=300, captured=425).caption
    assert "misses" in caption and "strays from the formula" in caption
