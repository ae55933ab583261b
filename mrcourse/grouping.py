"""Naming and pooling the rows or columns of a table of counts."""

from collections.abc import Hashable, Iterable, Sequence
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np

from mrcourse import inputs
from mrcourse.inputs import Floats

# Each group is a list of members, or one member alone. A member is a label or a position.
Groups: TypeAlias = Iterable[Any]


def counts(name: str, table: Any) -> Floats:
    """A table of counts. A data frame that still has its labels in a column is told so."""
    try:
        return inputs.counts(name, table, ndim=2)
    except ValueError as error:
        for column, values in table.items() if hasattr(table, "columns") else ():
            if len(values) and all(isinstance(value, str) for value in values):
                advice = f"If column {column!r} names the rows, use .set_index({column!r})."
                raise ValueError(f"{error} {advice}") from None
        raise


def labels(table: Any, shape: tuple[int, ...]) -> tuple[list[Hashable], list[Hashable]]:
    """A data frame's row and column labels; positions from 0 for any other table."""
    if hasattr(table, "columns"):
        return list(table.index), list(table.columns)
    return list(range(shape[0])), list(range(shape[1]))


def positions(name: str, members: Any, known: Sequence[Hashable]) -> list[int]:
    """Where the members are. A number is a position from 0, unless the labels are numbers."""
    several = isinstance(members, Iterable) and not isinstance(members, str)
    numbered = any(isinstance(label, Integral) for label in known)
    found = []
    for member in members if several else [members]:
        if member in known:
            found.append(known.index(member))
        elif isinstance(member, Integral) and not numbered and 0 <= int(member) < len(known):
            found.append(int(member))
        else:
            choices = ", ".join(map(repr, known))
            advice = "" if numbered else f", or positions 0 to {len(known) - 1}"
            raise ValueError(f"{name} has {member!r}, but the choices are {choices}{advice}.")
    if not found:
        raise ValueError(f"{name} has an empty group.")
    if len(set(found)) < len(found):
        raise ValueError(f"{name} lists a member twice, which would count its animals twice.")
    return found


def pooling(name: str, groups: Groups, known: Sequence[Hashable]) -> tuple[Floats, list[Hashable]]:
    """The matrix of zeros and ones that adds up each group, and a label for each group."""
    if isinstance(groups, str) or not isinstance(groups, Iterable):
        raise ValueError(f"{name} must be a list of groups, such as [[0], [1, 2]].")
    members = [positions(name, group, known) for group in groups]
    if not members:
        raise ValueError(f"{name} is empty.")
    matrix = np.array([np.isin(range(len(known)), group) for group in members], dtype=float)
    if (repeated := matrix.sum(axis=0) > 1).any():
        raise ValueError(
            f"{name} puts {known[repeated.argmax()]!r} in two groups, "
            "which would count its animals twice."
        )
    return matrix, [" + ".join(str(known[index]) for index in group) for group in members]
