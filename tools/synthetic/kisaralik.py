"""Write data/kisaralik-lengths.csv: synthetic lengths that meet Schwanke's (2015) summaries.

Usage: python tools/synthetic/kisaralik.py
"""

import numpy as np
import pandas as pd

from mrcourse.course import content, datasets

SEED = 2011
EDGES = np.arange(350, 500, 25)
# The report's percentages in each 25 mm group, both events pooled; the last is the remainder.
PERCENT = np.array([18, 16, 19, 20, 14, 13])
# The mean and SD of the first event, of the second, and of both, in mm.
MOMENTS = np.array([421, 43, 415, 43, 420, 43])
# How far the largest fish are taken to exceed the last edge, on average, in mm.
TAIL = 18
_MOST_TRIES = 100_000


def draw_lengths(random: np.random.RandomState, size: int) -> np.ndarray:
    group = random.choice(len(EDGES), size, p=PERCENT / 100)
    beyond = np.where(
        group < len(EDGES) - 1, random.uniform(0, 25, size), random.exponential(TAIL, size)
    )
    return EDGES[group] + beyond.astype(int)


def misfit(lengths: np.ndarray, marked: int) -> float:
    """Zero once every summary rounds to its published value, with a little to spare."""
    samples = (lengths[:marked], lengths[marked:], lengths)
    moments = [value for sample in samples for value in (sample.mean(), sample.std(ddof=1))]
    percent = 100 * np.histogram(lengths, [*EDGES, np.inf])[0] / len(lengths)
    gaps = np.abs([*(moments - MOMENTS), *(percent - PERCENT)])
    return float(np.sum(np.maximum(gaps - 0.45, 0) ** 2))


def make() -> pd.DataFrame:
    random = np.random.RandomState(SEED)
    sections = datasets.read("kisaralik-sections").query("section != 'A'")
    marked, captured, recaptured = sections[["marked", "captured", "recaptured"]].sum()
    tagged = datasets.read("kisaralik-recaptures")["length"].to_numpy()
    # The recaptures open both events. The fish that lost its tag has no published length.
    twice_caught = np.concatenate([tagged, draw_lengths(random, recaptured - len(tagged))])
    lengths = draw_lengths(random, marked + captured)
    place_in_event = np.concatenate([np.arange(marked), np.arange(captured)])
    is_recapture = place_in_event < recaptured
    lengths[is_recapture] = np.tile(twice_caught, 2)
    others = np.flatnonzero(~is_recapture)
    for _ in range(_MOST_TRIES):
        if (current := misfit(lengths, marked)) == 0:
            break
        trial = lengths.copy()
        trial[random.choice(others)] = draw_lengths(random, 1)[0]
        if misfit(trial, marked) < current - 1e-9 or misfit(trial, marked) == 0:
            lengths = trial
    else:
        raise RuntimeError("The lengths did not reach the published summaries.")
    event = np.repeat([1, 2], [marked, captured])
    table = pd.DataFrame(
        {"event": event, "length": lengths, "recaptured": (is_recapture & (event == 2)).astype(int)}
    )
    table = table.sort_values(["event", "length", "recaptured"], ignore_index=True)
    return table.assign(data="synthetic")


if __name__ == "__main__":
    make().to_csv(content.DATA / "kisaralik-lengths.csv", index=False, lineterminator="\n")
