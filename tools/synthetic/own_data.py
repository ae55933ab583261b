"""Write the files of the last lab: a blank template, and a messy synthetic field sheet.

Usage: python tools/synthetic/own_data.py

Muddle Creek is invented. Both events favour its larger trout, and its sections are alike. The
sheet is then spoilt in the ways that real ones are, so that the right counts are known.
"""

from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
from openpyxl.styles import Font
from openpyxl.worksheet.datavalidation import DataValidation
from scipy import special

from mrcourse.course import content

SEED = 13
ABUNDANCE = 4000
SECTIONS = ("Lower", "Middle", "Upper")
LOST_TAGS, DEATHS, REPEATS, UNMEASURED = 5, 4, 6, 7
TEMPLATE = {
    "event": "Required. 1 for the marking event, 2 for the next, and so on.",
    "date": "Year first, as in 2024-06-17.",
    "tag": "The tag's number. Blank if there is none; 'lost' if a scar or clip shows it was shed.",
    "recapture": "yes if the animal bore a mark from an earlier event. Needed only without tags.",
    "length": "One unit throughout. Leave it blank if it was not measured.",
    "section": "Where it was caught. Name the sections so that neighbours sort together.",
    "sex": "F or M. Leave it blank if it is not known.",
    "age": "In years, for the animals that were aged.",
    "fate": "dead if it was not released alive.",
    "comments": "Anything else. This is not read.",
}


def captures(random: np.random.RandomState) -> pd.DataFrame:
    """The study as it happened, a row a capture."""
    length = np.round(27 * np.exp(0.22 * random.standard_normal(ABUNDANCE)), 1)
    home = random.randint(3, size=ABUNDANCE)
    later = np.where(random.random_sample(ABUNDANCE) < 0.3, random.permutation(home), home)
    chance = 0.09 + 0.31 * special.expit((length - 30) / 0.3)
    first, second = random.random_sample((2, ABUNDANCE)) < chance
    fish = pd.DataFrame({"length": length, "marked": first, "again": first & second})
    marked = fish.assign(event=1, section=home)[first].sort_values("section", kind="stable")
    fish["tag"] = marked["tag"] = pd.Series(np.arange(len(marked)) + 101, marked.index)
    examined = fish.assign(event=2, section=later)[second].sort_values("section", kind="stable")
    return pd.concat([marked, examined], ignore_index=True)


def messy_sheet(fish: pd.DataFrame, random: np.random.RandomState) -> str:
    def some(rows: pd.Series, count: int) -> np.ndarray:
        return random.choice(np.flatnonzero(rows), count, replace=False)

    def decimal_comma(lengths: pd.Series) -> list[str]:
        return [f"{length:.1f}".replace(".", ",") for length in lengths]

    first = fish.event == 1
    # The crew of the upper section had its own code for a fish without a tag.
    no_tag = np.where(fish.section == 2, "8888", random.choice(["-", "", "none"], len(fish)))
    tags = fish.tag.fillna(0).astype(int)
    numbers = np.where(first, tags.map("{:04d}".format), tags.map("{}.0".format))
    sheet = pd.DataFrame(
        {
            "Date": [f"{day}.06.2024" for day in np.where(first, 13, 24) + fish.section],
            "Event": np.where(first, random.choice(["Mark", "mark "], len(fish)), "Recap"),
            "Reach": np.array(SECTIONS)[fish.section],
            "Tag no.": np.where(fish.marked, numbers, no_tag),
            "FL (cm)": decimal_comma(fish.length),
            "TL (cm)": decimal_comma(1.06 * fish.length),
            "Fate": "",
            "Comments": "",
            "Data": "synthetic",
        }
    )
    sheet.loc[some(~first & fish.again, LOST_TAGS), ["Tag no.", "Comments"]] = "lost", "fin clip"
    dead, twice = np.split(some(first & ~fish.again, DEATHS + REPEATS), [DEATHS])
    sheet.loc[dead, ["Fate", "Comments"]] = "dead", "water at 19 °C"
    sheet.loc[some(~fish.marked, UNMEASURED), ["FL (cm)", "TL (cm)"]] = "n/a"
    sheet = pd.concat([sheet, sheet.loc[twice].assign(Comments="seen this morning")])
    rows = sheet.sort_index(kind="stable").to_csv(sep=";", index=False).splitlines()
    rows.insert(1 + first.sum() + REPEATS, ";" * 8)
    title = ["Muddle Creek trout, June 2024 (synthetic data: the creek is invented)", ""]
    return "\n".join([*title, *rows, f"Total;{len(sheet)}", ""])


def write_template(path: Path) -> None:
    book = openpyxl.Workbook()
    sheet, guide = book.active, book.create_sheet("how to fill it in")
    sheet.title, sheet.freeze_panes = "captures", "A2"
    sheet.append(list(TEMPLATE))
    for cell in sheet[1]:
        cell.font = Font(bold=True)
        sheet.column_dimensions[cell.column_letter].width = 13
    sheet.column_dimensions["B"].number_format = "yyyy-mm-dd"
    sheet.column_dimensions["C"].number_format = "@"  # so that a long tag is not rounded
    for letter, words in {"D": "yes,no", "G": "F,M", "I": "released,dead"}.items():
        choices = DataValidation(type="list", formula1=f'"{words}"', allow_blank=True)
        choices.add(f"{letter}2:{letter}100000")
        sheet.add_data_validation(choices)
    guide.append(["One row a capture. Delete any column that you do not need."])
    for row in TEMPLATE.items():
        guide.append(row)
    guide.column_dimensions["A"].width, guide.column_dimensions["B"].width = 13, 90
    book.save(path)


def make() -> tuple[pd.DataFrame, str]:
    random = np.random.RandomState(SEED)
    fish = captures(random)
    return fish, messy_sheet(fish, random)


if __name__ == "__main__":
    folder = content.LABS / "files"
    write_template(folder / "template.xlsx")
    (folder / "muddle-creek-synthetic.csv").write_text(make()[1], "utf-8-sig", newline="\n")
