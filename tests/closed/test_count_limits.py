import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import mrcourse as mr
from mrcourse.closed.hypergeometric import chance_of_recaptures


@pytest.mark.parametrize(
    ("count", "level", "printed"),
    [(0, 0.95, (0, 3.285)), (7, 0.95, (3.285, 13.765)), (20, 0.99, (10.473, 34.183))],
)
def test_crow_gardner_limits_are_those_of_krebs_table(count, level, printed):
    assert mr.poisson_limits(count, level) == approx(printed, abs=6e-4)


@pytest.mark.parametrize("level", [0.2, 0.8, 0.9, 0.95, 0.999])
def test_poisson_limits_cover_every_mean_and_are_shorter_in_all(level):
    counts, means = np.arange(130), np.linspace(0.01, 60, 400)[:, None]
    low, high = mr.poisson_limits(counts, level)
    covered = stats.poisson.pmf(counts, means) * ((low <= means) & (means <= high))
    assert covered.sum(axis=1).min() >= level - 1e-9
    assert np.sum(high - low) < np.diff(mr.poisson_limits(counts, level, "central"), axis=0).sum()


def test_counts_past_the_table_get_central_limits():
    limits = mr.poisson_limits(150)
    assert limits == approx(stats.chi2.ppf([0.025, 0.975], [300, 302]) / 2)
    assert limits.method == "central"


def test_poisson_limits_keep_the_shape_and_refuse_a_fraction():
    assert mr.poisson_limits([[13, 0], [200, 13]]).high[1, 1] == approx(21.364, abs=1e-3)
    with pytest.raises(ValueError, match="whole number"):
        mr.poisson_limits(2.5)


@given(st.integers(1, 3000), st.floats(0, 1), st.floats(0, 1), st.floats(0, 1))
def test_hypergeometric_chances_agree_with_scipy(n, marked, captured, share):
    m, c = round(n * marked), round(n * captured)
    most = round(2 * share * m * c / n)
    expected = stats.hypergeom.pmf(np.arange(most + 1), n, m, c).sum()
    assert chance_of_recaptures(0, most, n, m, c) == approx(expected, abs=1e-10)


def test_in_a_huge_population_the_exact_limits_are_the_binomial_ones():
    estimate = mr.chapman(10**9, 1000, 5)
    assert estimate.ci(method="hypergeometric") == approx(estimate.ci(method="clopper-pearson"))
