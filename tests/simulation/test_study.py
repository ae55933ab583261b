import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mrcourse as mr
from mrcourse.simulation import study

TWO_EVENTS = {"abundance": 200, "capture": [0.3, 0.2]}


def first_catch(batch):
    """The first catch over its known chance: binomial, so every measure is known exactly."""
    n = batch.captured[:, 0] / 0.3
    return n, n - 25, n + 25


def test_measures_and_their_errors_match_the_binomial():
    row = mr.simulation_study(first_catch, 12_000, seed=1, **TWO_EVENTS).iloc[0]
    cv = np.sqrt(0.7 / (200 * 0.3))
    covering = stats.binom.pmf(np.arange(53, 68), 200, 0.3).sum()
    assert (row["estimator"], row["replicates"], row["failed"]) == ("first_catch", 12_000, 0)
    assert abs(row["bias"]) < 4 * row["bias_mcse"]
    assert abs(row["rmse"] - cv) < 4 * row["rmse_mcse"]
    assert abs(row["coverage"] - covering) < 4 * row["coverage_mcse"]
    assert row["length"] == pytest.approx(0.25)
    assert row["bias_mcse"] == pytest.approx(cv / np.sqrt(12_000), rel=0.03)
    assert row["rmse_mcse"] == pytest.approx(cv / np.sqrt(2 * 12_000), rel=0.06)


def test_failures_are_the_studies_without_a_recapture():
    table = mr.simulation_study(["schnabel", "chapman"], 4000, 1, abundance=100, capture=[0.1, 0.1])
    schnabel, chapman = table.to_dict("records")
    assert abs(schnabel["failed"] - 4000 * 0.99**100) < 4 * schnabel["failed_mcse"]
    assert chapman["unbounded"] > 1000


def test_a_grid_has_a_labelled_row_for_each_combination():
    vary = {"capture": {"low": [0.2, 0.2], "high": [0.5, 0.5]}, "tag_loss": np.array([0, 0.5])}
    table = mr.simulation_study(["Chapman", "bailey"], 300, 1, vary=vary, abundance=5000)
    assert list(table.columns[:3]) == ["capture", "tag_loss", "estimator"]
    assert list(table["capture"]) == ["low"] * 4 + ["high"] * 4
    assert list(table["estimator"]) == ["chapman", "bailey"] * 4
    assert list(table["bias"]) == pytest.approx([0, 0, 1, 1] * 2, abs=0.04)


def test_a_varied_list_is_labelled_with_text():
    table = mr.simulation_study("chapman", 5, 1, vary={"capture": [[0.1, 0.2]]}, abundance=50)
    assert list(table["capture"]) == ["[0.1, 0.2]"]


def test_a_seed_repeats_a_run_whatever_the_other_estimators():
    alone, together, other = (
        mr.simulation_study(names, 50, seed, **TWO_EVENTS).tail(1).reset_index(drop=True)
        for names, seed in [("chapman", 3), (["Mt", "chapman"], 3), ("chapman", 4)]
    )
    pd.testing.assert_frame_equal(alone, together)
    assert alone["bias"][0] != other["bias"][0]


def test_the_truth_is_that_of_the_chosen_sample():
    growing = {"abundance": 1000, "capture": [0.3] * 5, "recruits": 200}
    table = mr.simulation_study(["Mt", "jolly-seber"], 200, 1, **growing)
    assert list(table["truth"]) == [1000, 1400]
    assert abs(table["bias"][1]) < 0.02
    assert mr.simulation_study("Mt", 5, 1, truth_at=5, **growing)["truth"][0] == 1800


def test_level_and_interval_reach_the_estimator():
    table = mr.simulation_study(
        {"usual": "Mt", "symmetric": "Mt"}, 2000, 1,
        level=0.8, interval={"symmetric": "wald"}, abundance=1000, capture=[0.2] * 4,
    )  # fmt: skip
    assert list(table["coverage"]) == pytest.approx([0.8, 0.8], abs=0.035)
    assert table["length"][0] != table["length"][1]


def test_memory_does_not_grow_with_the_replicates(monkeypatch):
    monkeypatch.setattr(study, "_CHUNK_REPLICATES", 500)

    def peak(replicates):
        tracemalloc.start()
        table = mr.simulation_study("Mt-chao", replicates, 1, abundance=500, capture=[0.2] * 5)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert table["replicates"][0] == replicates
        return most

    fewer = peak(1001)
    assert peak(10_001) < 1.3 * fewer


@pytest.mark.parametrize(
    ("progress", "quiet_seconds", "shown"),
    [(True, 60, True), (None, 60, False), (None, 0, True), (False, 0, False)],
)
def test_a_progress_bar_shows_on_long_runs(capsys, monkeypatch, progress, quiet_seconds, shown):
    monkeypatch.setattr(study, "_QUIET_SECONDS", quiet_seconds)
    mr.simulation_study("chapman", 20, 1, progress=progress, **TWO_EVENTS)
    assert ("/20" in capsys.readouterr().err) == shown


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"estimators": "shnabel"}, "Did you mean 'schnabel'"),
        ({"estimators": []}, "estimators is empty"),
        ({"estimators": [lambda batch: batch.seen, lambda batch: batch.seen]}, "same name"),
        ({"estimators": lambda batch: batch.seen.mean()}, "each of the 10 replicates"),
        ({"estimators": "jolly-seber"}, "at least three occasions"),
        ({"interval": "profile"}, "Estimator 'chapman': method must be one of"),
        ({"interval": {"Mt": "wald"}}, "A key of interval"),
        ({"vary": {"abundance": [10, 20]}}, "both in vary and on its own"),
        ({"vary": {"tag_loss": 0.1}}, "list of the values to try for tag_loss"),
        ({"vary": {"tag_loss": [0, 10]}}, "tag_loss must be a fraction"),
        ({"vary": ["tag_loss"]}, "vary must be a dict"),
        ({"truth_at": 3}, "after the last sample"),
        ({"level": 95}, "write 0.95"),
        ({"replicates": 2.5}, "replicates must be a whole number"),
        ({"seed": -1}, "seed must be a whole number"),
        ({"emmigration": 0.1}, "Did you mean 'emigration'"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        mr.simulation_study(**{"estimators": "chapman", "replicates": 10, **TWO_EVENTS, **options})
