"""Two-event data sets with one row a capture: putting one together, and taking one apart."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Column: TypeAlias = NDArray[Any]
# What is recorded about some fish: "length", and perhaps "area" or "age".
Records: TypeAlias = Mapping[str, Column]


class Lengths(NamedTuple):
    marked: Column
    captured: Column
    recaptured: Column


def lengths_in(captures: pd.DataFrame) -> Lengths:
    """The lengths of the marked fish, of the whole second sample, and of its recaptures."""
    length, event, again = (captures[name].to_numpy() for name in ("length", "event", "recaptured"))
    return Lengths(length[event == 1], length[event == 2], length[again == 1])


def lower_limits(groups: Iterable[str]) -> list[int]:
    """The first length in each group, from labels such as "300-449" and "450+"."""
    return [int(label.rstrip("+").split("-")[0]) for label in groups]


def count_by_length(lengths: Column, groups: Iterable[str]) -> Column:
    """How many fish fall in each labelled length group."""
    return np.histogram(lengths, [*lower_limits(groups), np.inf])[0]


def capture_table(
    random: np.random.RandomState, marked: Records, second: Records, recaptures: int, lost: int = 0
) -> pd.DataFrame:
    """Both events, each in random order, with tags numbered as they were put on.

    The first ``recaptures`` fish of ``marked`` and of ``second`` are the same fish, and the
    first ``lost`` of those have lost their tags.
    """
    sizes = [len(marked["length"]), len(second["length"])]
    tags = random.permutation(sizes[0]) + 1001
    place = np.arange(sizes[1])
    again = place < recaptures
    tags_seen = np.where(again & (place >= lost), np.resize(tags, sizes[1]), 0)
    tag = np.concatenate([tags, tags_seen])
    columns = {
        "event": np.repeat([1, 2], sizes),
        "tag": pd.arrays.IntegerArray(tag, mask=tag == 0),
        **{name: np.concatenate([marked[name], second[name]]) for name in marked},
        "recaptured": np.concatenate([np.zeros(sizes[0], int), again]),
    }
    if "age" in columns:
        columns["age"] = pd.array(columns["age"], dtype="Int64")
    order = np.concatenate([np.argsort(tags), sizes[0] + random.permutation(sizes[1])])
    return pd.DataFrame({name: column[order] for name, column in columns.items()})
