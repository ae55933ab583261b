"""Summarising capture histories, and fitting the closed-population models."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

import mrcourse as mr
from benchmarks.measure import Row, peak_megabytes, seconds

CAPTURE = np.array([0.05, 0.10, 0.08, 0.10, 0.06])
SLIDER_MOVE_SECONDS = 0.06
QUICK_MODELS = ("M0", "Mt", "Mt-chao", "Mh-chao", "Mh-jackknife", "Mth")


def rows() -> Iterator[Row]:
    yield from _summaries()
    yield _one_study()
    yield _batch()


def _matrix(animals: int, occasions: int) -> np.ndarray:
    random = np.random.default_rng(1)
    matrix = (random.random((animals, occasions)) < 2 / occasions).astype(np.int8)
    matrix[np.arange(animals), random.integers(occasions, size=animals)] = 1
    return matrix


def _summarise(matrix: np.ndarray) -> None:
    histories = mr.Histories.from_matrix(matrix)
    histories.schnabel_table(), histories.frequency_table(), histories.method_b_table()


def _summaries() -> Iterator[Row]:
    usual, larger, longer = _matrix(100_000, 10), _matrix(1_000_000, 10), _matrix(100_000, 100)
    # A matrix product packs more slowly than this, and would flatter us.
    bits = 1 << np.arange(10, dtype=np.int32)
    cost, bare = seconds(
        lambda: _summarise(usual),
        lambda: np.unique(np.einsum("kt,t->k", usual, bits), return_counts=True),
    )
    yield Row("Summarise 100,000 histories of 10 occasions", cost, "pack and np.unique", bare, 10)

    cost, base = seconds(lambda: _summarise(larger), lambda: _summarise(usual), repeats=5)
    yield Row("Summarise 1,000,000 histories: time", cost, "100,000 histories", base, 12)
    cost, base = (peak_megabytes(partial(_summarise, matrix)) for matrix in (larger, usual))
    yield Row("Summarise 1,000,000 histories: memory", cost, "100,000 histories", base, 12, "MB")

    def pack_and_unique() -> None:
        np.unique(np.packbits(longer, axis=1).view("V13"), return_counts=True)

    cost, bare = seconds(lambda: _summarise(longer), pack_and_unique, repeats=3)
    yield Row("Summarise 100,000 histories of 100 occasions", cost, "pack and np.unique", bare, 10)


def _one_study() -> Row:
    counts = mr.simulate_closed(300, [0.2, 0.3, 0.25, 0.3, 0.2], 1, seed=1).replicate(0).to_counts()
    (cost,) = seconds(lambda: mr.closed_models(mr.Histories.from_counts(counts)).table)
    what = "All closed models, intervals and tests, 5 occasions"
    return Row(what, cost, "a slider move", SLIDER_MOVE_SECONDS, 1)


def _batch() -> Row:
    caught = np.array(list(product([False, True], repeat=len(CAPTURE))))
    chances = np.where(caught, CAPTURE, 1 - CAPTURE).prod(axis=1)

    def draw() -> np.ndarray:
        return np.random.default_rng(1).multinomial(2000, chances, size=1000)

    counts = draw()[:, 1:].astype(float)

    def fit() -> None:
        batch = mr.Histories(caught[1:], counts)
        for name in QUICK_MODELS:
            mr.closed_model(batch, name).ci()
        mr.schnabel(batch).ci(), mr.schumacher_eschmeyer(batch).ci()

    cost, bare = seconds(fit, draw)
    return Row("Eight closed estimators with intervals, 1,000 replicates", cost, "draws", bare, 20)
