"""Write the synthetic field data of lab 12, since Mitro and Zale's (2002) are unpublished.

Usage: python tools/synthetic/henrys_fork_field.py

The rates are of the order that the paper reports. The movement study has enough recaptures to
keep its survival estimate off the boundary. Nothing is fitted to a published figure.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

import mrcourse as mr
from mrcourse.course import content

SEED = 2002
SURVIVAL, DOWNSTREAM, UPSTREAM = 0.88, 0.07, 0.03
CAPTURE = (0.07, 0.05, 0.08, 0.05, 0.07)
SECTION_AREAS, SAMPLED_AREAS = 40, 2


def movement_matrix(downstream: float, upstream: float, areas: int = 3) -> np.ndarray:
    """The chance of going from each area (row) to each (column), the most upstream first."""
    everywhere = np.ones((areas, areas))
    moves = downstream * np.triu(everywhere, 1) + upstream * np.tril(everywhere, -1)
    return moves + np.diag(1 - moves.sum(axis=1))


def area_histories(
    rng: np.random.Generator,
    fish: Sequence[int],
    survival: ArrayLike,
    capture: ArrayLike,
    movement: np.ndarray,
    letters: str = "UMD",
) -> dict[str, int]:
    """Follow each fish. Survival is by area, and capture by occasion (rows) and area."""
    area = np.repeat(np.arange(len(fish)), fish)
    alive = np.ones(len(area), dtype=bool)
    columns = []
    for chance in np.asarray(capture):
        caught = alive & (rng.random(len(area)) < np.broadcast_to(chance, len(fish))[area])
        columns.append(np.where(caught, np.array(list(letters))[area], "0"))
        alive &= rng.random(len(area)) < np.broadcast_to(survival, len(fish))[area]
        area = (rng.random((len(area), 1)) > movement.cumsum(axis=1)[area, :-1]).sum(axis=1)
    table = np.column_stack(columns)
    return dict(sorted(Counter(map("".join, table[(table != "0").any(axis=1)])).items()))


def movements(rng: np.random.Generator) -> pd.DataFrame:
    moves = movement_matrix(DOWNSTREAM, UPSTREAM)
    counts = area_histories(rng, [2500, 5000, 2500], SURVIVAL, CAPTURE, moves)
    return pd.DataFrame({"history": list(counts), "count": list(counts.values())})


def lengths(rng: np.random.Generator) -> pd.DataFrame:
    """An autumn catch in which the first ten fish of each 10-mm class were aged."""
    age = (rng.random(800) < 0.2).astype(int)
    length = rng.normal(np.where(age, 185, 118), np.where(age, 24, 21)).round().astype(int)
    fish = pd.DataFrame({"length": length, "age": age})
    aged = fish.groupby(length // 10).cumcount() < 10
    return fish.assign(age=fish.age.astype("Int64").where(aged))


def section(rng: np.random.Generator) -> pd.DataFrame:
    abundance = np.exp(rng.normal(np.log(3000), 0.3, SECTION_AREAS)).round().astype(int)
    return pd.DataFrame({"area": np.arange(1, SECTION_AREAS + 1), "abundance": abundance})


def sample_areas(rng: np.random.Generator, truth: pd.DataFrame) -> pd.DataFrame:
    chosen = np.sort(rng.random(len(truth)).argsort()[:SAMPLED_AREAS])
    rows = []
    for area, abundance in truth.iloc[chosen].to_numpy():
        caught = rng.random((abundance, len(CAPTURE))) < CAPTURE
        counts = mr.Histories.from_matrix(caught[caught.any(axis=1)]).to_counts()
        rows += [(area, history, count) for history, count in counts.items()]
    return pd.DataFrame(rows, columns=["area", "history", "count"])


def tables() -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(SEED)
    made = {"movements": movements(rng), "lengths": lengths(rng), "section": section(rng)}
    made["areas"] = sample_areas(rng, made["section"])
    return {
        f"henrys-fork-synthetic-{name}": table.assign(data="synthetic")
        for name, table in made.items()
    }


if __name__ == "__main__":
    for name, table in tables().items():
        table.to_csv(content.DATA / f"{name}.csv", index=False, lineterminator="\n")
