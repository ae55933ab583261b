"""A table of text, held so that each distinct spelling is interpreted only once."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]

PADDING = " \t\n\r\xa0\u2007\u2009\u202f\u3000\u200b\ufeff"
FOOTER = re.compile(r"(grand |sub)?totals?\b|sum\b|(notes?|source):|# ", re.IGNORECASE)


def clean(cell: str) -> str:
    """A cell without stray spaces, or the marks that make a spreadsheet keep it as text."""
    cell = cell.strip(PADDING)
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1].strip(PADDING)
    return cell if cell.isascii() else unicodedata.normalize("NFC", cell).replace("\xa0", " ")


def name_key(name: str) -> str:
    """A name without its case, accents, spaces, punctuation or bracketed units."""
    bare = re.sub(r"\(.*?\)|\[.*?\]", "", unicodedata.normalize("NFKD", name))
    return re.sub(r"[\W_]", "", bare).casefold()


def flag(option: str) -> str:
    """An option as both the command and the functions spell it."""
    return f"--{option.replace('_', '-')} (in Python, {option}=)"


def listed(items: Sequence[Any], most: int = 6) -> str:
    """The first few items, quoted if they are text."""
    shown = [repr(item[:40]) if isinstance(item, str) else str(item) for item in items[:most]]
    return ", ".join(shown) + (", ..." if len(items) > most else "")


@dataclass(frozen=True)
class Column:
    """One column: its distinct spellings, and which of them each row has."""

    name: str
    spellings: list[str]
    codes: Indices
    rows: Indices

    def map(self, meaning: Callable[[str], Any], dtype: Any = bool) -> NDArray[Any]:
        """What each row's cell means."""
        return np.array([meaning(text) for text in self.spellings], dtype=dtype)[self.codes]

    def text(self) -> NDArray[np.object_]:
        return self.map(str, object)

    def refuse(self, bad: Mask, why: str) -> None:
        """Stop at the first bad cell, naming its row and what it holds."""
        if bad.any():
            first, others = int(bad.argmax()), int(bad.sum()) - 1
            raise ValueError(
                f"Row {self.rows[first]} has {listed([self.spellings[self.codes[first]]])} in the "
                f"column {self.name!r}{f' ({others:,} more like it)' if others else ''}: {why}"
            )


@dataclass
class Table:
    """The cells under a header. ``left_out`` gives the numbers of the rows that hold no data."""

    frame: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    left_out: dict[str, Indices] = field(default_factory=dict)
    _columns: dict[str, Column] = field(default_factory=dict)

    @classmethod
    def under_header(
        cls, frame: pd.DataFrame, header: Sequence[str], delimiter: str, notes: list[str]
    ) -> Table:
        """Name the columns, and leave out empty rows, repeated headers and footers."""
        table = cls(frame, notes)
        table._leave_out("empty rows", table._rows_like([""] * frame.shape[1]))
        if len(header) > 1 and any(header):
            table._leave_out("repeats of the header", table._rows_like(header))
            table._leave_out("totals and notes under the table", table._footer(len(header)))
        for spare in table.frame.columns[len(header) :]:
            spilled = table.frame[spare].isin(
                [text for text in table.frame[spare].unique() if clean(text)]
            )
            # A remark may spill over the edge; any other cell that does has been shifted.
            if spilled.any() and not re.search("comment|note|remark", header[-1].lower()):
                raise ValueError(
                    f"Row {spilled.idxmax()} has more cells than the header has names. Name every "
                    f"column, and put quotes round a cell that holds {delimiter!r}."
                )
        table.frame = table.frame.iloc[:, : len(header)].set_axis(_distinct(header), axis=1)
        table._refuse_swallowed_rows(delimiter)
        return table

    @property
    def names(self) -> list[str]:
        return list(self.frame.columns)

    @property
    def rows(self) -> Indices:
        return self.frame.index.to_numpy()

    def __len__(self) -> int:
        return len(self.frame)

    def __getitem__(self, name: str) -> Column:
        if name not in self._columns:
            cells = self.frame[name]
            if isinstance(cells.dtype, pd.CategoricalDtype):
                codes, spellings = cells.cat.codes.to_numpy(), cells.cat.categories.to_numpy()
                present = np.bincount(codes, minlength=len(spellings)) > 0
                if not present.all():
                    codes, spellings = (np.cumsum(present) - 1)[codes], spellings[present]
            else:
                codes, spellings = pd.factorize(cells.to_numpy())
            self._columns[name] = Column(name, _cleaned(spellings.tolist()), codes, self.rows)
        return self._columns[name]

    def sample(self, name: str) -> list[str]:
        """A few hundred cells from all along a column: enough to tell what it holds."""
        cells = self.frame[name].iloc[:: len(self) // 500 + 1]
        return [clean(cell) for cell in cells.tolist()]

    def _rows_like(self, cells: Sequence[str]) -> Indices:
        """The positions of the rows that begin with these cells."""
        found = np.arange(len(self))
        # The columns with few spellings go first, and leave almost nothing for the others.
        pairs = zip((self.frame[name] for name in self.frame), cells, strict=False)
        for column, cell in sorted(pairs, key=lambda pair: pair[0].dtype == object):
            rest = column.iloc[found] if len(found) < len(self) else column
            found = found[rest.isin([text for text in rest.unique() if clean(text) == cell])]
        return found

    def _footer(self, width: int) -> Indices:
        """Totals in the last rows, and lone remarks that an empty row parts from the table."""
        found, parted = [], False
        for place in range(max(len(self) - 10, 1), len(self)):
            cells = [cell for cell in map(clean, self.frame.iloc[place]) if cell]
            parted = parted or self.rows[place] > self.rows[place - 1] + 1
            remark = parted and len(cells) == 1 and width > 1 and " " in cells[0]
            if remark or FOOTER.match(cells[0]):
                found.append(place)
            else:
                parted = False
        return np.array(found, dtype=np.intp)

    def _leave_out(self, reason: str, places: Indices) -> None:
        if len(places):
            self.left_out[reason] = self.rows[places]
            kept = np.ones(len(self), dtype=bool)
            kept[places] = False
            self.frame = self.frame[kept]

    def _refuse_swallowed_rows(self, delimiter: str) -> None:
        """A stray quote runs on to the next one, and takes whole rows into one cell."""
        separators = len(self.names) - 1
        for name, cells in self.frame.items():
            texts = (cells if cells.dtype == object else cells.cat.categories).tolist()
            if separators and "\n" in "".join(texts):
                self[name].refuse(
                    self[name].map(
                        lambda text: any(
                            line.count(delimiter) >= separators for line in text.split("\n")[1:]
                        )
                    ),
                    'a stray " has joined several rows into one cell. Remove it.',
                )


def _cleaned(spellings: list[str]) -> list[str]:
    whole = "".join(spellings)
    if whole.isascii() and not any(mark in whole for mark in " \t\n\r="):
        return spellings
    return [clean(text) for text in spellings]


def _distinct(header: Sequence[str]) -> list[str]:
    names: list[str] = []
    for place, given in enumerate(header, start=1):
        name = " ".join(given.split()) or f"column {place}"
        names.append(f"{name} (column {place})" if name in names else name)
    return names
