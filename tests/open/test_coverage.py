"""Each interval of the open models, against simulated populations whose truth is known.

A band is the level ± 3 Monte Carlo SE, plus 1 point for a large-sample approximation.
"""

import numpy as np
import pytest

import mrcourse as mr

SURVIVAL, CAPTURE, RECRUITS, MIDDLE = 0.75, 0.45, 125, 2


def simulate(replicates, abundance=500, capture=CAPTURE):
    joining = abundance * RECRUITS // 500
    return mr.simulate_open(abundance, [capture] * 6, SURVIVAL, joining, replicates, seed=1)


def assert_covers(limits, truth, level=0.95):
    low, high = limits
    covered = (low <= truth) & (truth <= high)
    band = 3 * np.sqrt(level * (1 - level) / len(covered)) + 0.01
    assert covered.mean() == pytest.approx(level, abs=band)


def middle(limits):
    return [side[:, MIDDLE] if np.ndim(side) > 1 else side for side in limits]


@pytest.fixture(scope="module")
def batch():
    return simulate(1500)


@pytest.mark.parametrize("level", [0.8, 0.95])
@pytest.mark.parametrize(
    ("of", "method"),
    [
        ("n", "manly"),
        ("n", "wald"),
        ("survival", "manly"),
        ("survival", "wald"),
        ("recruits", "wald"),
    ],
)
def test_jolly_seber(batch, of, method, level):
    truth = {"n": batch.present[:, MIDDLE], "survival": SURVIVAL, "recruits": RECRUITS}[of]
    assert_covers(middle(mr.jolly_seber(batch).ci(level, method, of=of)), truth, level)


def test_each_variance_of_abundance_measures_the_error_that_it_claims_to():
    thorough = simulate(1500, abundance=200, capture=0.85)
    standard, full = mr.jolly_seber(thorough), mr.jolly_seber(thorough, variance="full")
    n, present = standard.n[:, 3], thorough.present[:, 3]
    assert standard.n_se[:, 3].mean() == pytest.approx((n - present).std(), rel=0.08)
    assert full.n_se[:, 3].mean() == pytest.approx(n.std(), rel=0.08)
    assert n.std() > 1.5 * (n - present).std()


def test_manlys_limits_hold_in_a_lean_study_where_walds_fall_short():
    lean = simulate(1500, abundance=200, capture=0.2)
    fit, truth = mr.jolly_seber(lean), lean.present[:, MIDDLE]
    assert_covers(middle(fit.ci()), truth)
    assert np.mean(fit.ci(method="wald").high[:, MIDDLE] < truth) > 0.08


@pytest.mark.parametrize("bare_table", [False, True])
def test_the_bootstrap(batch, bare_table):
    runs = []
    for k in range(100):
        one = batch.replicate(k)
        study = mr.MethodB(one.b_table, one.captured) if bare_table else one
        runs.append(mr.jolly_seber(study).bootstrap(200, seed=k))
    present = batch.present[:100]
    dilution = present[:, MIDDLE + 1] / (present[:, MIDDLE + 1] - RECRUITS)
    truths = {"n": present[:, MIDDLE], "survival": SURVIVAL, "recruits": RECRUITS}
    for of, truth in (truths | {"dilution": dilution}).items():
        limits = np.stack([run.ci(0.8, of=of) for run in runs], axis=1)
        assert_covers(middle(limits), truth, 0.8)


@pytest.mark.parametrize("kind", ["constant", "time"])
def test_cjs(kind):
    studies = simulate(200)
    fit = mr.cjs(studies, kind, kind)
    for level in (0.8, 0.95):
        assert_covers(middle(fit.ci(level, "logit", of="survival")), SURVIVAL, level)
        assert_covers(middle(fit.ci(level, "logit", of="capture")), CAPTURE, level)
        assert_covers(middle(fit.ci(level, of="n")), studies.present[:, MIDDLE], level)
    errors = (fit.n - studies.present)[:, 1:5]
    assert fit.n_se[:, 1:5].mean() == pytest.approx(errors.std(axis=0).mean(), rel=0.1)


def test_cjs_profile_limits_in_a_small_study():
    fit = mr.cjs(simulate(50, abundance=60))
    assert_covers(fit.ci(0.8, "profile"), SURVIVAL, 0.8)
