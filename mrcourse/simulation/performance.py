"""How an estimator fares over many replicates, kept as running sums."""

import numpy as np

from mrcourse.inputs import Floats


class Mean:
    """A running mean and its Monte Carlo standard error."""

    def __init__(self) -> None:
        self.count, self._sum, self._squares = 0, 0.0, 0.0

    def add(self, values: Floats) -> None:
        self.count += values.size
        self._sum += float(values.sum())
        self._squares += float(values @ values)

    @property
    def value(self) -> float:
        return self._sum / self.count if self.count else np.nan

    @property
    def mcse(self) -> float:
        if self.count < 2:
            return np.nan
        variance = max(self._squares - self._sum * self.value, 0) / (self.count - 1)
        return float(np.sqrt(variance / self.count))


class Performance:
    """Bias, RMSE, coverage and interval length, each with its Monte Carlo error."""

    def __init__(self) -> None:
        self._truth, self._failed, self._estimate = Mean(), Mean(), Mean()
        self._error, self._squared, self._covered, self._length = Mean(), Mean(), Mean(), Mean()
        self._has_limits = False

    def add(self, truth: Floats, n: Floats, low: Floats, high: Floats) -> None:
        usable = np.isfinite(n) & (truth > 0)
        self._truth.add(truth)
        self._failed.add((~usable).astype(float))
        truth, n, low, high = truth[usable], n[usable], low[usable], high[usable]
        error = n / truth - 1
        self._estimate.add(n)
        self._error.add(error)
        self._squared.add(error**2)
        self._covered.add(((low <= truth) & (truth <= high)).astype(float))
        bounded = np.isfinite(low) & np.isfinite(high)
        self._length.add((high[bounded] - low[bounded]) / truth[bounded])
        self._has_limits |= not np.isnan(low).all()

    def summary(self) -> dict[str, float]:
        rmse = self._squared.value**0.5
        covered = self._covered if self._has_limits else Mean()
        replicates = self._failed.count
        return {
            "truth": self._truth.value,
            "estimate": self._estimate.value,
            "bias": self._error.value,
            "bias_mcse": self._error.mcse,
            "rmse": rmse,
            "rmse_mcse": self._squared.mcse / (2 * rmse) if rmse else 0.0,
            "coverage": covered.value,
            "coverage_mcse": covered.mcse,
            "length": self._length.value,
            "length_mcse": self._length.mcse,
            "unbounded": covered.count - self._length.count,
            "failed": replicates - self._error.count,
            "failed_mcse": replicates * self._failed.mcse,
            "replicates": replicates,
        }
