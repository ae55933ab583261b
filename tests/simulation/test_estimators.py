import numpy as np
import pytest

import mrcourse as mr
from mrcourse.simulation.estimators import NAMED, fit

# These overshoot on purpose when the animals are alike, to allow for ones that are not.
FOR_UNEQUAL_ANIMALS = {"Mh-jackknife", "Mh-chao", "Mbh-pollock-otto"}


@pytest.fixture(scope="module")
def ideal():
    return mr.simulate_closed(5000, 0.35, occasions=5, replicates=60, seed=1)


@pytest.mark.parametrize("name", sorted(set(NAMED) - {"Mtb", "delury"}))
def test_each_named_estimator_finds_an_ideal_population(ideal, name):
    n, low, high, _ = fit(name, ideal)
    assert ((low <= n) & (n <= high)).all()
    if name in FOR_UNEQUAL_ANIMALS:
        assert 5000 < n.mean() < 6500
    else:
        assert n.mean() == pytest.approx(5000, rel=0.03)


def test_mtb_needs_capture_to_vary_with_time():
    batch = mr.simulate_closed(5000, [0.2, 0.6, 0.3, 0.5], 20, seed=1)
    assert fit("Mtb", batch).n.mean() == pytest.approx(5000, rel=0.03)


def test_delury_runs_low_by_taking_a_large_chance_of_capture_for_a_rate(ideal):
    assert fit("delury", ideal).n.mean() == pytest.approx(5000 * 0.35 / -np.log(0.65), rel=0.01)


def test_pooling_counts_an_animal_once_in_each_event():
    h = mr.Histories.from_counts({"11100": 1, "10011": 2, "00101": 4, "00011": 8, "01000": 16})
    assert mr.pool_occasions(h) == (23, 14, 6)
    assert mr.pool_occasions(h, first=1) == (3, 31, 3)


def test_pooling_leaves_the_dead_out_of_the_marks():
    h = mr.Histories.from_counts({"10": 9, "11": 4, "01": 7}, losses={"10": 2, "11": 1})
    assert mr.pool_occasions(h) == (11, 11, 4)


def test_pooling_needs_histories_and_a_second_event(ideal):
    with pytest.raises(ValueError, match="leaves none of the 5 samples"):
        mr.pool_occasions(ideal, first=5)
    with pytest.raises(ValueError, match="must be capture histories"):
        mr.pool_occasions([[1, 0], [1, 1]])


def test_a_two_event_estimate_adds_back_those_lost_on_capture():
    batch = mr.simulate_closed(2000, [0.4, 0.4], 400, seed=1, loss_on_capture=0.5)
    assert fit("chapman", batch).n.mean() == pytest.approx(2000, rel=0.01)


def test_an_empty_replicate_never_stops_a_batch():
    batch = mr.simulate_closed(3, 0.1, occasions=4, replicates=40, seed=1)
    empty = batch.seen == 0
    assert empty.any()
    for name in NAMED:
        n = fit(name, batch).n
        assert n.shape == (40,)
        assert not (n[empty] > 0).any(), name
    assert np.isnan(fit("zippin", batch).n[empty]).all()
