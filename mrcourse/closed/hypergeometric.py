"""The distribution of the recaptures when the second sample is drawn without replacement."""

import numpy as np

from mrcourse.inputs import Floats, Value

# Counts further than this many SDs from the mean have a chance under 1e-15 in all.
_REACH = 9


def recapture_distribution(
    abundance: Value, marked: Value, captured: Value
) -> tuple[Floats, Floats]:
    """The likely numbers of recaptures and the chance of each, along a new last axis.

    Each chance comes from its ratio to the one before, which stays exact for populations so
    large that their log factorials would lose the digits that matter.
    """
    n, m, c = (
        np.asarray(value, dtype=float)[..., None]
        for value in np.broadcast_arrays(abundance, marked, captured)
    )
    size = np.maximum(n, 1)
    mean = m * c / size
    sd = np.sqrt(mean * (1 - m / size) * (n - c) / np.maximum(n - 1, 1))
    reach = np.ceil(_REACH * sd) + 2 * _REACH
    first = np.maximum(np.maximum(m + c - n, 0), np.floor(mean) - reach)
    last = np.minimum(np.minimum(m, c), np.floor(mean) + reach)
    r = first + np.arange((last - first).max() + 1)
    ratio = np.where(r < last, (m - r) * (c - r) / ((r + 1) * (n - m - c + r + 1)), 0.0)
    logs = np.zeros_like(r)
    with np.errstate(divide="ignore"):
        logs[..., 1:] = np.cumsum(np.log(ratio[..., :-1]), axis=-1)
    weights = np.exp(logs - logs.max(axis=-1, keepdims=True))
    return r, weights / weights.sum(axis=-1, keepdims=True)


def chance_of_recaptures(
    fewest: Value, most: Value, abundance: Value, marked: Value, captured: Value
) -> Floats:
    """The chance that the recaptures number from ``fewest`` to ``most``, both included."""
    r, chances = recapture_distribution(abundance, marked, captured)
    inside = (r >= np.asarray(fewest)[..., None]) & (r <= np.asarray(most)[..., None])
    return np.minimum((chances * inside).sum(axis=-1), 1.0)
