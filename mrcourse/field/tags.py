"""Tags: which rows share one, and which cells only say that there was none to read."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mrcourse.field import values
from mrcourse.field.cells import Column, Indices, Mask, flag

NO_TAG = {*values.BLANKS, "no", "no tag", "not tagged", "untagged", "unmarked", "nt", "new"}
# The animal was caught before, but no number was read.
UNREAD = {"recap", "recapture", "recaptured", "lost", "lost tag", "tag lost", "tag loss", "tl"}
UNREAD |= {"shed", "scar", "tag scar", "unread", "not read", "unreadable", "illegible"}
BATCH_MARK = {"clip", "clipped", "fin clip", "marked", "mark"}
# Numbers that stand for no tag when they recur within an event.
FILLERS = {"0", "-1", "-9", "-99", "-999", "-9999", "999", "9999", "99999"}


@dataclass(frozen=True)
class Tags:
    """``ids`` gives each row's place among the ``names``, or -1 where no tag was read."""

    ids: Indices
    names: NDArray[np.object_]
    unread: Mask
    batch_mark: Mask
    not_understood: Mask

    @classmethod
    def absent(cls, rows: int) -> "Tags":
        never = np.zeros(rows, dtype=bool)
        return cls(np.full(rows, -1), np.array([], dtype=object), never, never, never)

    def text(self) -> NDArray[np.object_]:
        return np.append(self.names, [None])[self.ids]


def read_tags(column: Column, event: Indices, no_tag: Collection[str] = ()) -> Tags:
    """Match tags whatever their case, leading zeros or ``.0``; set the codes for none apart."""
    spellings = _standard(column)
    if spellings is column.spellings:
        ids, names = column.codes.astype(np.intp), np.array(spellings, dtype=object)
    else:
        codes, names = pd.factorize(np.array(spellings, dtype=object))
        ids = codes[column.codes]
    given = {values.word(code) for code in no_tag}
    given |= {code.lstrip("0") for code in given}
    odd = [place for place, name in enumerate(names.tolist()) if not name[-1:].isdigit()]
    words = {place: values.word(names[place]) for place in odd if not _has_digit(names[place])}
    # Among numbered tags, a word is a remark. Colour bands and names are words throughout.
    numbered = len(names) - len(words) > 4 * len(set(words.values()) - NO_TAG - UNREAD - BATCH_MARK)
    kinds = np.zeros(len(names), dtype=np.int8)
    none, unread, batch_mark, remark = 1, 2, 3, 4
    for place, word in words.items():
        known = {**dict.fromkeys(UNREAD, unread), **dict.fromkeys(BATCH_MARK, batch_mark)}
        kinds[place] = none if word in NO_TAG else known.get(word, remark if numbered else 0)
    for place in np.flatnonzero(np.bincount(ids) > 2):
        if names[place] in FILLERS and np.bincount(event[ids == place] + 1).max() > 2:
            kinds[place] = none
    if given:
        kinds[[name.lower() in given for name in names]] = none
    kind = kinds[ids]
    return Tags(
        np.where(kind == 0, ids, -1), names, kind == unread, kind == batch_mark, kind == remark
    )


def _has_digit(name: str) -> bool:
    return any(map(str.isdigit, name))


def _standard(column: Column) -> list[str]:
    """The tags in one spelling. They are worked on as one text, which is many times quicker."""
    original = "\0" + "\0".join(column.spellings) + "\0"
    text = original.upper()
    if "E+" in text:
        column.refuse(
            column.map(lambda tag: bool(re.fullmatch(r"\d([.,]\d+)?[eE]\+\d+", tag))),
            "a spreadsheet has rounded this tag, and its last digits are lost. Enter the tags "
            f"again in a column formatted as text, or give none to {flag('tag')}.",
        )
    text = text.replace("\0'", "\0").replace("\0#N/A", "\0").replace("\0#", "\0")
    if "." in text or "," in text:
        text = re.sub(r"[.,](?<=\d.)0{1,2}(?=\0)", "", text)
    if "," in text or " " in text:
        text = re.sub(r"[, ](?<=\d.)(?=\d{3}[\0, ])", "", text)
    if "\0" + "0" in text:
        text = re.sub(r"\x000+(?=\d)", "\0", text)
    return column.spellings if text == original else text[1:-1].split("\0")
