import numpy as np
import pytest
from scipy import stats

from mrcourse.simulation.lives import PossibleLives
from mrcourse.simulation.scenario import Scenario


@pytest.mark.parametrize("occasions", [2, 5, 8])
@pytest.mark.parametrize("cv", [0.01, 0.5, 1.9])
def test_heterogeneous_frequencies_are_exactly_beta_binomial(occasions, cv):
    lives = PossibleLives(Scenario(100, [0.2] * occasions, heterogeneity=cv), 0, limit=1000)
    frequencies = np.bincount((lives.tag > 0).sum(axis=1), lives.probability)
    total = 0.2 * 0.8 / (0.2 * cv) ** 2 - 1
    expected = stats.betabinom.pmf(np.arange(occasions + 1), occasions, 0.2 * total, 0.8 * total)
    assert frequencies == pytest.approx(expected, rel=1e-8)


def test_the_lives_of_each_cohort_exhaust_the_possibilities():
    rates = dict.fromkeys(["tag_loss", "marking_mortality", "loss_on_capture", "emigration"], 0.2)
    scenario = Scenario(100, [0.2] * 4, heterogeneity=1, trap_response=2, recruits=5, **rates)
    lives = PossibleLives(scenario, 0, limit=5000)
    assert np.bincount(lives.arrival, lives.probability) == pytest.approx(np.ones(4))
