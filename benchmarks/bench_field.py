"""Reading a million rows of each layout, against a bare pandas.read_csv of the same file."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import mrcourse as mr
from benchmarks.measure import Row, peak_megabytes, seconds

ROWS = 1_000_000


def captures(rows: int) -> pd.DataFrame:
    """Half are marked; of the other half, a fifth are recaptures and the rest have no tag."""
    random, half = np.random.default_rng(1), rows // 2
    tags = np.arange(1, half + 1)
    again = np.where(random.random(half) < 0.2, random.permutation(tags).astype(str), "")
    return pd.DataFrame(
        {
            "event": np.repeat(["mark", "recap"], half),
            "tag": np.concatenate([tags.astype(str), again]),
            "length": random.integers(200, 600, rows),
            "section": random.choice(list("ABCDE"), rows),
            "sex": random.choice(["F", "M"], rows),
        }
    )


def occasion_columns(rows: int) -> pd.DataFrame:
    caught = (np.random.default_rng(1).random((rows, 10)) < 0.3).astype(np.int8)
    return pd.DataFrame(caught, columns=[f"c{i}" for i in range(1, 11)]).assign(id=np.arange(rows))


def history_column(rows: int) -> pd.DataFrame:
    random = np.random.default_rng(1)
    histories = np.array([f"{code:010b}" for code in range(1, 1024)])
    return pd.DataFrame({"ch": random.choice(histories, rows), "freq": random.integers(1, 4, rows)})


def rows() -> Iterator[Row]:
    layouts = {
        "captures": (captures, mr.read_captures),
        "0/1 columns": (occasion_columns, mr.read_histories),
        "a history column": (history_column, mr.read_histories),
    }
    with TemporaryDirectory() as folder:
        large, small = Path(folder, "large.csv"), Path(folder, "small.csv")
        for name, (make, read) in layouts.items():
            make(ROWS).to_csv(large, index=False)
            make(ROWS // 10).to_csv(small, index=False)
            whole, tenth = partial(read, large), partial(read, small)
            cost, bare, part = seconds(whole, partial(pd.read_csv, large), tenth, repeats=3)
            what, fewer = f"Read a million rows of {name}", "a tenth of the rows"
            yield Row(what, cost, "pandas.read_csv", bare, 4)
            yield Row(f"{what}: growth in time", cost, fewer, part, 15)
            peaks = peak_megabytes(whole), peak_megabytes(tenth)
            yield Row(f"{what}: growth in memory", peaks[0], fewer, peaks[1], 12, "MB")
