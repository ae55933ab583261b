"""The counts of a two-event experiment that is divided by place or time."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mrcourse import grouping, inputs
from mrcourse.grouping import Groups
from mrcourse.inputs import Floats


@dataclass(frozen=True, eq=False)
class Movement:
    """Recaptures by release stratum (rows) and recovery stratum (columns), with their margins."""

    recaptures: Floats
    released: Floats
    unmarked: Floats
    release_labels: list[Hashable]
    recovery_labels: list[Hashable]

    @classmethod
    def checked(cls, recaptures: ArrayLike, released: ArrayLike, unmarked: ArrayLike) -> Movement:
        table = grouping.counts("recaptures", recaptures)
        rows, columns = grouping.labels(recaptures, table.shape)
        movement = cls(
            table,
            _margin("released", released, rows, "row (release stratum)"),
            _margin("unmarked", unmarked, columns, "column (recovery stratum)"),
            rows,
            columns,
        )
        inputs.at_most(
            "A row total of recaptures",
            table.sum(axis=1),
            "released",
            movement.released,
            "a stratum cannot have more recaptures than marks",
        )
        return movement

    @property
    def examined(self) -> Floats:
        return self.unmarked + self.recaptures.sum(axis=0)

    @property
    def not_recaptured(self) -> Floats:
        return self.released - self.recaptures.sum(axis=1)

    def pool(self, release: Groups | None, recovery: Groups | None) -> Movement:
        """The same animals in fewer strata."""
        rows, release_labels = _complete_pooling("release", release, self.release_labels)
        columns, recovery_labels = _complete_pooling("recovery", recovery, self.recovery_labels)
        return Movement(
            rows @ self.recaptures @ columns.T,
            rows @ self.released,
            columns @ self.unmarked,
            release_labels,
            recovery_labels,
        )


def _margin(name: str, value: Any, strata: list[Hashable], side: str) -> Floats:
    margin = inputs.counts(name, value, ndim=1)
    if margin.size != len(strata):
        raise ValueError(
            f"{name} needs one count for each {side} of recaptures: "
            f"{len(strata)}, not {margin.size}."
        )
    # A pandas Series may list the same strata in another order.
    if hasattr(value, "reindex") and set(value.index) == set(strata) and value.index.is_unique:
        return np.asarray(value.reindex(strata), dtype=float)
    return margin


def _complete_pooling(
    name: str, groups: Groups | None, strata: list[Hashable]
) -> tuple[Floats, list[Hashable]]:
    if groups is None:
        return np.eye(len(strata)), strata
    matrix, labels = grouping.pooling(name, groups, strata)
    if (left_out := matrix.sum(axis=0) == 0).any():
        raise ValueError(
            f"{name} leaves out stratum {strata[left_out.argmax()]!r}. "
            "Put every stratum in a group, alone if need be."
        )
    return matrix, labels
