"""Write the synthetic trout of Practice Lake, an invented population whose truth is known.

Usage: python tools/synthetic/practice_lake.py

Both events of the first year favour fish over about 300 mm. A year later the survivors have
grown, a new year class has arrived, and every fish is equally easy to catch.
"""

import numpy as np
import pandas as pd
from scipy import special

from mrcourse.course import content

SEED = 1991
FISH_BY_AGE = {2: 2400, 3: 1550, 4: 1000, 5: 650, 6: 400}
SURVIVAL, NEXT_YEAR_CAPTURE = 0.65, 0.18


def mean_length(age: np.ndarray) -> np.ndarray:
    return 560 * (1 - np.exp(-0.25 * age))


def capture(length: np.ndarray, small: float, large: float) -> np.ndarray:
    return small + (large - small) * special.expit((length - 300) / 3)


def make() -> dict[str, pd.DataFrame]:
    random = np.random.RandomState(SEED)

    def year_classes(counts: dict[int, int]) -> pd.DataFrame:
        age = np.repeat(list(counts), list(counts.values()))
        return pd.DataFrame({"age": age, "build": random.normal(1, 0.09, age.size)})

    def measured(fish: pd.DataFrame) -> pd.DataFrame:
        return fish.assign(length=(mean_length(fish.age) * fish.build).round().astype(int))

    def sample(fish: pd.DataFrame, chance: np.ndarray | float) -> pd.DataFrame:
        caught = fish[random.random_sample(len(fish)) < chance]
        return caught.iloc[random.permutation(len(caught))]

    fish = measured(year_classes(FISH_BY_AGE)).assign(recaptured=0)
    first = sample(fish, capture(fish.length, 0.07, 0.30))
    fish.loc[first.index, "recaptured"] = 1
    second = sample(fish, capture(fish.length, 0.08, 0.28))
    survivors = sample(fish.assign(age=fish.age + 1), SURVIVAL)
    recruits = year_classes({2: FISH_BY_AGE[2]}).assign(recaptured=0)
    later = sample(measured(pd.concat([survivors, recruits])), NEXT_YEAR_CAPTURE)

    columns = ["length", "age", "recaptured"]
    events = pd.concat([first.assign(event=1), second.assign(event=2)])
    return {
        "practice-lake-trout": events[["event", *columns]],
        "practice-lake-trout-next-year": later[columns],
        "practice-lake-trout-truth": pd.DataFrame(FISH_BY_AGE.items(), columns=["age", "fish"]),
    }


if __name__ == "__main__":
    for name, table in make().items():
        path = content.DATA / f"{name}.csv"
        table.assign(data="synthetic").to_csv(path, index=False, lineterminator="\n")
