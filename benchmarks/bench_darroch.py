"""The Darroch bootstrap, against the random draws that it cannot do without."""

from collections.abc import Iterator

import numpy as np

import mrcourse as mr
from benchmarks.measure import Row, seconds

REPLICATES = 10_000


def rows() -> Iterator[Row]:
    kenai = mr.load("kenai-chinook-1988-strata").set_index("period")
    recaptures = kenai[kenai.index]
    not_recaptured = kenai.released - recaptures.sum(axis=1)
    histories = np.concatenate([recaptures.to_numpy().ravel(), not_recaptured, kenai.unmarked])
    fish = histories.sum()

    def bootstrap() -> object:
        result = mr.darroch(recaptures, kenai.released, kenai.unmarked).bootstrap(
            REPLICATES, seed=1
        )
        return result.mean, result.se, result.bias, result.impossible, result.ci()

    def draws() -> object:
        return np.random.default_rng(1).multinomial(fish, histories / fish, REPLICATES)

    cost, baseline = seconds(bootstrap, draws, repeats=25)
    yield Row("10,000 Darroch bootstraps, Kenai River", cost, "multinomial draws", baseline, 3)
