import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mrcourse.simulation.performance import Performance

NAN, INF = np.nan, np.inf


def summary_of(*chunks):
    score = Performance()
    for chunk in chunks:
        score.add(*np.array(chunk, dtype=float).reshape(-1, 4).T)
    return score.summary()


def test_each_measure_on_replicates_few_enough_to_work_by_hand():
    summary = summary_of(
        [
            # truth, estimate, low, high
            [100, 110, 100, 130],
            [100, 80, 70, 90],
            [200, 280, 150, INF],
            [100, 110, NAN, NAN],
            [100, NAN, 50, 150],
            [0, 10, 5, 20],
        ]
    )
    assert summary == pytest.approx(
        {
            "truth": 100,
            "estimate": 145,
            "bias": 0.1,
            "bias_mcse": np.sqrt(0.18 / 3 / 4),
            "rmse": np.sqrt(0.055),
            "rmse_mcse": np.sqrt(0.0153 / 3 / 4) / (2 * np.sqrt(0.055)),
            "coverage": 0.5,
            "coverage_mcse": np.sqrt(1 / 3 / 4),
            "length": 0.25,
            "length_mcse": 0.05,
            "unbounded": 2,
            "failed": 2,
            "failed_mcse": np.sqrt(6 * (4 / 3) / 5),
            "replicates": 6,
        }
    )


def test_an_estimator_without_limits_has_no_coverage_rather_than_none_covered():
    summary = summary_of([[100, 90, NAN, NAN], [100, 120, NAN, NAN]])
    assert np.isnan([summary["coverage"], summary["length"]]).all()
    assert summary["unbounded"] == 0


def test_when_every_replicate_fails_nothing_is_claimed():
    summary = summary_of([[100, NAN, NAN, NAN], [100, INF, 50, INF]])
    assert summary["failed"] == 2
    assert np.isnan([summary[name] for name in ("bias", "rmse", "coverage", "length")]).all()


@given(st.lists(st.integers(1, 500), min_size=2, max_size=20), st.integers(0, 20))
def test_chunks_do_not_change_the_summary(estimates, cut):
    rows = [[100, n, n / 2, n * 2] for n in estimates]
    whole, chunked = summary_of(rows), summary_of(rows[:cut], rows[cut:])
    assert chunked == pytest.approx(whole, abs=1e-6)
    assert whole["rmse"] >= abs(whole["bias"]) - 1e-12
