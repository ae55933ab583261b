"""The course's data sets, published or personal."""

import tomllib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from mrcourse import inputs
from mrcourse.course import content

__all__ = ["datasets", "load"]

# How a key gets its data, so that it serves published and personal numbers alike.
Load: TypeAlias = Callable[[str], pd.DataFrame]

# A personal handout keeps the student's numbers in this folder, beside the labs.
PERSONAL_FOLDER = "my-data"


@cache
def catalog() -> dict[str, dict[str, Any]]:
    """Each data set's title, source, status and columns, by name."""
    entries: dict[str, dict[str, Any]] = {}
    for path in sorted((content.DATA / "catalog").glob("*.toml")):
        entries |= tomllib.loads(path.read_text(encoding="utf-8"))
    return dict(sorted(entries.items()))


def datasets() -> pd.DataFrame:
    """The course's data sets: name, title, status (published, synthetic ...) and source."""
    table = pd.DataFrame.from_dict(catalog(), orient="index")
    return table[["title", "status", "source"]].rename_axis("name")


def load(name: str, personal: bool = True) -> pd.DataFrame:
    """A course data set. Its ``.attrs`` hold the title, source, status and units.

    Beside the labs of a personal handout this gives the student's own synthetic numbers;
    ``personal=False`` gives the course's version there too.
    """
    return read(name, personal_folder() if personal else None)


def personal_folder() -> Path | None:
    """The student's own data, if the notebook runs in the labs of a personal handout."""
    folder = Path.cwd() / PERSONAL_FOLDER
    return folder if folder.is_dir() else None


def read(name: str, folder: Path | None = None) -> pd.DataFrame:
    """The data set from ``folder`` if it is there, and otherwise the course's own."""
    if name not in catalog():
        raise ValueError(
            f"There is no data set {name!r}.{inputs.nearest(name, catalog())} "
            "mr.datasets() lists them."
        )
    entry = catalog()[name]
    path = content.DATA / f"{name}.csv"
    text = dict.fromkeys(["history", *entry.get("text", [])], str)
    if folder is None or not (folder / path.name).is_file():
        table = pd.read_csv(path, dtype=text)
    else:
        table = pd.read_csv(folder / path.name, dtype=text)
        if entry["status"] != "synthetic":
            # Code written for the course's table must work here too, and a column of text would
            # break its sums. So the label moves from the column to the table's corner.
            table = table.drop(columns="data", errors="ignore").rename_axis(columns="synthetic")
        entry = {**entry, "status": "synthetic", "note": "Personal numbers for one student."}
    table.attrs = {"name": name, **entry}
    return table
