"""Each mechanism against expectations worked out by algebra, for both ways of drawing."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mrcourse as mr
from mrcourse.simulation import sampler
from mrcourse.simulation.sampler import Sampler
from mrcourse.simulation.scenario import Scenario

N = 400
P = np.array([0.2, 0.3, 0.25])


@pytest.fixture(params=[False, True], ids=["multinomial", "by animal"])
def simulate(request):
    def draw(abundance=N, capture=P, **options):
        drawer = Sampler(Scenario(abundance, capture, **options), by_animal=request.param)
        batch = drawer.draw(600, np.random.default_rng(1))
        assert batch.patterns.ndim == (3 if request.param else 2)
        return batch

    return draw


def assert_mean(values, expected):
    error = values.std(axis=0) / np.sqrt(len(values))
    assert np.all(np.abs(values.mean(axis=0) - expected) <= 4 * error + 1e-9)


def with_history(batch, history):
    return (batch.counts * (batch.patterns == [c == "1" for c in history]).all(axis=-1)).sum(axis=1)


def test_variation_by_time(simulate):
    batch = simulate()
    assert_mean(batch.captured, N * P)
    assert_mean(with_history(batch, "101"), N * 0.2 * 0.7 * 0.25)
    assert_mean((batch.captured - N * P) ** 2, N * P * (1 - P))
    assert (batch.present == N).all()
    assert batch.losses is None


def test_heterogeneity_keeps_the_catch_and_raises_recaptures_by_the_squared_cv(simulate):
    batch = simulate(heterogeneity=0.8)
    assert_mean(batch.captured, N * P)
    assert_mean(batch.recaptured[:, 1], N * 0.2 * 0.3 * (1 + 0.8**2))


def test_size_classes(simulate):
    batch = simulate([300, 100], [[0.1, 0.2], [0.6, 0.5]])
    assert_mean(batch.recaptured[:, 1], 300 * 0.02 + 100 * 0.3)
    small, large = batch.size_classes
    assert_mean(small.captured, [30, 60])
    assert_mean(large.captured, [60, 50])
    assert (small.seen + large.seen == batch.seen).all()


@pytest.mark.parametrize("response", [0.0, 0.4, 2.5])
def test_trap_response_changes_only_recaptures(simulate, response):
    batch = simulate(trap_response=response)
    assert_mean(batch.unmarked, N * P * [1, 0.8, 0.8 * 0.7])
    assert_mean(batch.recaptured, N * P * response * [0, 0.2, 1 - 0.8 * 0.7])


def test_trap_response_and_avoidance_keep_to_one_gear(simulate):
    gears = ["seine", "shocker", "seine"]
    assert_mean(simulate(gear_avoidance=0.3).captured, N * P * [1, 0.7, 0.49])
    assert_mean(simulate(gear_avoidance=0.3, gears=gears).captured, N * P * [1, 1, 0.7])
    shy = simulate(trap_response=0.5, gears=gears)
    assert_mean(shy.captured, N * P * [1, 1, 0.8 + 0.2 * 0.5])


def test_an_animal_that_sheds_its_tag_passes_for_a_new_one(simulate):
    batch = simulate(tag_loss=0.3)
    assert_mean(batch.captured, N * P)
    assert_mean(batch.b_table[:, 0, 1], N * 0.2 * 0.3 * 0.7)
    assert_mean(batch.b_table[:, 0, 2], N * 0.2 * (1 - 0.3) * 0.25 * 0.7**2)
    assert_mean(batch.b_table[:, 1, 2], N * 0.3 * 0.25 * 0.7)
    every_time = simulate(capture=[1, 1, 1], tag_loss=1)
    assert (every_time.frequencies == [3 * N, 0, 0]).all()


def test_marking_mortality_strikes_once_and_unseen(simulate):
    batch = simulate(marking_mortality=0.4)
    assert_mean(with_history(batch, "111"), N * P.prod() * 0.6)
    assert_mean(batch.present, N * (1 - 0.4 * np.array([0, 0.2, 1 - 0.8 * 0.7])))
    assert not batch.lost.any()


def test_marked_emigration_follows_every_capture(simulate):
    batch = simulate(marked_emigration=0.4)
    assert_mean(with_history(batch, "111"), N * P.prod() * 0.6**2)
    assert_mean(batch.present, N * np.cumprod([1, 1 - 0.08, 1 - 0.12]))


def test_losses_on_capture_are_recorded(simulate):
    batch = simulate(loss_on_capture=0.25, tag_loss=0.3)
    assert_mean(batch.lost, 0.25 * N * P * np.cumprod([1, 1 - 0.05, 1 - 0.075]))
    assert (batch.present[:, 1:] == N - batch.lost.cumsum(axis=1)[:, :-1]).all()
    removal = simulate(loss_on_capture=1)
    assert_mean(removal.captured, N * P * [1, 0.8, 0.8 * 0.7])
    assert not removal.recaptured.any()


def test_deaths_emigration_and_recruits(simulate):
    batch = simulate(survival=[0.9, 0.5], emigration=0.2, recruits=[100, 30])
    present = np.array([N, N * 0.72 + 100, (N * 0.72 + 100) * 0.4 + 30])
    assert_mean(batch.present, present)
    assert_mean((batch.present[:, 1] - present[1]) ** 2, N * 0.72 * 0.28)
    assert_mean(batch.captured, present * P)
    assert_mean(batch.b_table[:, 0, 2], N * 0.2 * 0.72 * 0.7 * 0.4 * 0.25)


def test_the_truth_belongs_to_its_own_replicate(simulate):
    census = simulate(capture=[1, 1, 1], survival=0.6, recruits=50)
    assert (census.captured == census.present).all()


def test_both_ways_of_drawing_agree_with_everything_broken_at_once():
    scenario = Scenario(
        [150, 50], [P, P / 2], heterogeneity=0.6, trap_response=1.3, gear_avoidance=0.1,
        tag_loss=0.2, marking_mortality=0.1, loss_on_capture=0.1, marked_emigration=0.1,
        emigration=0.1, recruits=20,
    )  # fmt: skip
    rng = np.random.default_rng(2)
    listed, drawn = (Sampler(scenario, by_animal).draw(2000, rng) for by_animal in (False, True))
    assert (listed.patterns.ndim, drawn.patterns.ndim) == (2, 3)
    for summary in ("b_table", "frequencies", "lost", "present"):
        assert_mean(getattr(listed, summary) - getattr(drawn, summary), 0)


def test_blocks_that_cut_through_a_replicate_lose_no_animal(simulate, monkeypatch):
    monkeypatch.setattr(sampler, "_BLOCK_CELLS", 1000)
    batch = simulate(7, [1, 1, 1], recruits=2, emigration=0.5)
    assert (batch.seen == 11).all()
    assert (batch.captured == batch.present).all()


def test_a_hundred_occasions_take_little_memory():
    tracemalloc.start()
    batch = mr.simulate_closed(500, 0.01, occasions=100, replicates=60, seed=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40e6
    assert_mean(batch.seen, 500 * (1 - 0.99**100))
    assert_mean(batch.frequencies[:, 0], 500 * 0.99**99)


def test_a_vast_population_is_drawn_at_once():
    batch = mr.simulate_closed(10**12, [0.1, 0.2], replicates=50, seed=1)
    assert_mean(batch.recaptured[:, 1], 2e10)


def test_nothing_caught_is_an_empty_replicate(simulate):
    batch = simulate([0, 5], [0, 0])
    assert not batch.seen.any()
    assert (batch.present == 5).all()


def test_a_seed_repeats_a_run():
    first, again, other = (mr.simulate_open(N, P, 0.8, 20, 30, seed) for seed in (5, 5, 6))
    assert (first.counts == again.counts).all()
    assert (first.counts != other.counts).any()
    assert first.replicate(3).seen == first.seen[3]
    assert "True abundance at first  400" in repr(first)


@given(
    capture=st.lists(st.floats(0, 1), min_size=2, max_size=12),
    rates=st.dictionaries(
        st.sampled_from(["marking_mortality", "loss_on_capture", "emigration", "tag_loss"]),
        st.floats(0, 1),
    ),
)
def test_no_sample_catches_more_animals_than_are_there(capture, rates):
    batch = mr.simulate_closed(30, capture, replicates=5, seed=1, **rates)
    assert (batch.captured <= batch.present).all()
    assert (np.diff(batch.present) <= 0).all()
    assert (batch.recaptured <= batch.marked).all()
    assert not (batch.counts * (batch.times_caught == 0)).any()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"abundance": 0}, "abundance must be from 1"),
        ({"abundance": 10.5}, "whole number"),
        ({"capture": [10, 20]}, "capture must be a fraction"),
        ({"capture": 0.1}, "number of occasions"),
        ({"capture": [P, P]}, "2 rows for 1 size class"),
        ({"occasions": 5}, "3 values for 5 occasions"),
        ({"emigration": [0.1, 0.1, 0.1]}, "each of the 2 intervals"),
        ({"trap_response": 4}, "above 1"),
        ({"heterogeneity": 2}, "CV under 1.53"),
        ({"gears": "net"}, "names the gear"),
        ({"tagloss": 0.1}, "Did you mean 'tag_loss'"),
        ({"replicates": 0}, "replicates"),
        ({"replicates": 10**9}, "simulation_study"),
        ({"abundance": 10**10, "capture": [0.1] * 40}, "fewer animals"),
    ],
)
def test_impossible_scenarios_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        mr.simulate_closed(**{"abundance": N, "capture": P, **options})
