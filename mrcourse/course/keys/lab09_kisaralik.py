"""The key to Lab 9: the Kisaralik River rainbow trout (Schwanke 2015)."""

from collections.abc import Iterator
from math import ceil
from typing import Any

import pandas as pd

import mrcourse as mr
from mrcourse.course.datasets import Load
from mrcourse.course.questions import Also, Choice, Number, Question, Slip
from mrcourse.course.slips import chi_square_slips, other_estimators
from mrcourse.estimate import z_score

COUNTS = ["marked", "captured", "recaptured"]
SHORT_MOVE = 500
# The report's guesses at the fraction of section A's trout that were marked, by id.
SECTION_A_RATES = {"rate100": 0.1, "rate075": 0.075}


def background(load: Load) -> Any:
    return next(load("kisaralik-background").itertuples(index=False))


def all_sections(load: Load) -> pd.DataFrame:
    return load("kisaralik-sections").set_index("section")


def kept_sections(load: Load) -> pd.DataFrame:
    return all_sections(load).drop("A")


def abundance_estimate(load: Load) -> Any:
    return mr.bailey(*kept_sections(load)[COUNTS].sum())


def consistency_tables(load: Load) -> dict[str, pd.DataFrame]:
    """The report's tables 2 and 3, a row a section."""
    sections = kept_sections(load)
    columns = {"t2": ("recaptured", "captured"), "t3": ("tags_returned", "marked")}
    return {
        name: pd.DataFrame({"yes": sections[part], "no": sections[whole] - sections[part]})
        for name, (part, whole) in columns.items()
    }


def length_composition(lengths: pd.Series, abundance: Any = None) -> Any:
    return mr.composition(mr.length_groups(lengths, width=25, top=475), abundance)


def plan(load: Load) -> Iterator[Question]:
    study = background(load)
    objective = (study.abundance_1997, study.accuracy, study.level)
    loose = "That is for 90% confidence, and the objective is stricter."
    yield Number(
        "kisaralik.plan.equal",
        "the size of each of two equal samples",
        mr.sample_size(*objective),
        hint="Use mr.sample_size, with the 1997 estimate as the guess (Lecture 2).",
        slips=[Slip("wrong confidence level", mr.sample_size(*objective[:2], 0.9), loose)],
    )
    lengths = (z_score(study.level) * 0.5 / study.composition_accuracy) ** 2
    yield Number(
        "kisaralik.plan.lengths",
        "the number of fish to measure",
        ceil(lengths),
        hint="Set z√(p(1 − p)/n) equal to the allowed error, with p = 0.5, and solve for n.",
        also=[
            Also(lengths, "In practice, round a sample size up."),
            Also(ceil(lengths) + 1, "That is with n − 1 in the variance."),
        ],
    )
    marked = all_sections(load)["marked"].sum()
    dropped = mr.sample_size(*objective, marked=kept_sections(load)["marked"].sum())
    yield Number(
        "kisaralik.plan.captured",
        "the number of fish to examine in August",
        mr.sample_size(*objective, marked=marked),
        hint="Add up the fish marked in all seven sections, and give that as marked=.",
        slips=[Slip("section A left out", dropped, "In July, section A was still in the study.")],
    )


def sizes(load: Load) -> Iterator[Question]:
    fish = load("kisaralik-lengths")
    first, second = (fish.loc[fish["event"] == event, "length"] for event in (1, 2))
    result = mr.size_selectivity(first, second, fish.loc[fish["recaptured"] == 1, "length"])
    others = {
        "That tests the first event.": result.captured_vs_recaptured,
        "That compares the two events, and cannot say which selects.": result.marked_vs_captured,
    }
    yield Number(
        "kisaralik.size.d",
        "the K-S statistic that tests the second event (synthetic lengths)",
        result.marked_vs_recaptured.statistic,
        field="marked_vs_recaptured.statistic",
        hint="Which fish did the second event pick out from a group whose lengths you know?",
        slips=[Slip("wrong samples", test.statistic, why) for why, test in others.items()],
    )
    yield Choice(
        "kisaralik.size.case",
        "the case of size selectivity, by the 2015 scheme",
        result.case,
        options=("I", "II", "III", "IV"),
        hint="Give mr.size_selectivity the marked, captured and recaptured lengths (Lecture 3).",
    )


def consistency(load: Load) -> Iterator[Question]:
    tables = consistency_tables(load)
    tests = {name: mr.chi_square(table) for name, table in tables.items()}
    wording = {
        "t2": ("t3", "first", "marked and unmarked fish among those examined"),
        "t3": ("t2", "second", "tags returned and not returned among those released"),
    }
    for name, (other, event, columns) in wording.items():
        swapped = Slip("the other event's test", tests[other].statistic, "That is the other test.")
        yield Number(
            f"kisaralik.{name}.chi2",
            f"the chi-square for equal chances of capture in the {event} event",
            tests[name].statistic,
            field="statistic",
            hint=f"Make a table with a row a section, and columns for the {columns}.",
            slips=[swapped, *chi_square_slips(tables[name].T)],
        )
        yield Number(
            f"kisaralik.{name}.p",
            f"the P value for equal chances of capture in the {event} event",
            tests[name].pvalue,
            field="pvalue",
            hint=f"Give mr.chi_square the {columns}, by section.",
        )
    yield Choice(
        "kisaralik.pool",
        "whether sections B to G may be pooled",
        not all(test.rejected for test in tests.values()),
        hint="How many of the three alternative conditions must hold?",
    )


def closure(load: Load) -> Iterator[Question]:
    fish = load("kisaralik-recaptures")
    growth, moved = fish["growth"], fish["movement"]
    printed = "That is what the report's text says. Count again from its table."
    yield Number(
        "kisaralik.growth.mean",
        "the mean growth, in mm",
        growth.mean(),
        hint="Average the growth column, negative values included.",
        slips=[Slip("negative growth left out", growth[growth >= 0].mean(), "Keep every fish.")],
    )
    yield Number(
        "kisaralik.growth.se",
        "the SE of the mean growth",
        growth.sem(),
        field="se",
        hint="The standard deviation, over the square root of the number of fish.",
        slips=[
            Slip("SD for SE", growth.std(), "That is the SD of single fish, not of their mean.")
        ],
    )
    signed = "Upstream and downstream moves have cancelled. Take absolute values first."
    yield Number(
        "kisaralik.move.mean",
        "the mean distance moved, in m",
        moved.abs().mean(),
        hint="A distance has no sign.",
        slips=[Slip("signed movement", moved.mean(), signed)],
    )
    inclusive = 100 * (moved.abs() <= SHORT_MOVE).mean()
    edge = f"That counts a fish that moved exactly {SHORT_MOVE} m, as the report seems to."
    yield Number(
        "kisaralik.move.short",
        f"the percentage that moved less than {SHORT_MOVE} m",
        100 * (moved.abs() < SHORT_MOVE).mean(),
        hint="The mean of a column of True and False is the fraction that is True.",
        slips=[Slip("limit included", value, edge) for value in (inclusive, int(inclusive))],
    )
    for name, count, reported in (("up", (moved > 0).sum(), 16), ("down", (moved < 0).sum(), 12)):
        yield Number(
            f"kisaralik.move.{name}",
            f"the number of fish that moved {name}stream",
            count,
            exact=True,
            hint="Negative is downstream, and a fish that stayed put is neither.",
            slips=[Slip("the report's count", reported, printed)],
        )


def abundance(load: Load) -> Iterator[Question]:
    study, estimate = background(load), abundance_estimate(load)
    m, c, r = kept_sections(load)[COUNTS].sum()
    with_a, tags_only = all_sections(load)[COUNTS].sum(), kept_sections(load)["tags_returned"].sum()
    mistakes = {
        "section A kept": (with_a, "That still includes section A."),
        "lost tag left out": ((m, c, tags_only), "A fin clip without a tag is still a recapture."),
    }
    yield Number(
        "kisaralik.counts",
        "the numbers marked, captured and recaptured in sections B to G",
        [m, c, r],
        exact=True,
        hint="Add up each of the three columns, without section A.",
        slips=[Slip(name, list(counts), why) for name, (counts, why) in mistakes.items()],
    )
    for field, what in (("n", "Bailey's estimate"), ("se", "the SE of Bailey's estimate")):
        yield Number(
            f"kisaralik.{field}",
            what,
            getattr(estimate, field),
            field=field,
            hint="Give mr.bailey the three totals (Lecture 2).",
            slips=[
                *other_estimators(m, c, r, "bailey", field),
                *(
                    Slip(name, getattr(mr.bailey(*counts), field), why)
                    for name, (counts, why) in mistakes.items()
                ),
            ],
        )
    seber = "Those are the limits of Seber's rule, and good ones. The question asks for N ± z SE."
    yield Number(
        "kisaralik.ci",
        "the symmetric 95% interval",
        estimate.ci(method="wald"),
        field="interval",
        hint="The ci method takes the name of an interval (Lecture 2).",
        slips=[Slip("another interval", estimate.ci(), seber)],
    )
    precision = z_score(study.level) * estimate.cv
    yield Number(
        "kisaralik.precision",
        "the relative precision achieved",
        precision,
        hint="Half the width of the symmetric interval, over the estimate.",
        slips=[Slip("CV for relative precision", estimate.cv, "That is SE/N. Multiply it by z.")],
    )
    yield Choice(
        "kisaralik.met",
        "whether the objective for abundance was met",
        bool(precision <= study.accuracy),
        hint="A smaller relative precision is a better one.",
    )
    yield Number(
        "kisaralik.needed",
        "the number that should have been examined in sections B to G",
        mr.sample_size(estimate.n, study.accuracy, study.level, marked=m),
        hint="Plan again, with your estimate as the abundance and the marks in B to G.",
    )
    for name, rate in SECTION_A_RATES.items():
        in_a = all_sections(load).loc["A", "marked"] / rate
        yield Number(
            f"kisaralik.a.{name}.total",
            f"the trout in sections A to G, if {rate:.1%} of those in A were marked",
            estimate.n + in_a,
            hint="The marks in A, over the fraction marked, give the trout in A.",
            slips=[Slip("section A alone", in_a, "That is section A alone. Add B to G.")],
        )


def lengths(load: Load) -> Iterator[Question]:
    fish, study = load("kisaralik-lengths"), background(load)
    result = length_composition(fish["length"], abundance_estimate(load))
    one_event = "That is from one event. In this case both may be used."
    yield Number(
        "kisaralik.length.fractions",
        "the fraction in each length group (synthetic lengths)",
        result.fraction,
        field="fraction",
        hint="mr.length_groups counts the fish, and mr.composition takes those counts.",
        slips=[
            Slip("one event only", length_composition(sample).fraction, one_event)
            for _, sample in fish.groupby("event")["length"]
        ],
    )
    widest = result.fraction_se.max()
    yield Number(
        "kisaralik.length.margin",
        "the largest margin of error of a length group's fraction",
        z_score(study.level) * widest,
        tolerance=0.01,
        hint="Multiply the largest of .fraction_se by z.",
        slips=[Slip("SE for margin", widest, "That is the SE. Multiply it by z.")],
    )
    exact = "That treats the abundance as known. Goodman's variance adds its uncertainty."
    yield Number(
        "kisaralik.length.large.se",
        "the SE of the number of trout of 475 mm and more",
        result.se[-1],
        field="se",
        tolerance=0.005,
        hint="Give mr.composition your estimate as abundance=, and read the last group.",
        slips=[Slip("abundance taken as exact", result.fraction_se[-1] * result.n.sum(), exact)],
    )


def analysis(load: Load) -> Iterator[Question]:
    for part in (consistency, closure, abundance):
        yield from part(load)


PROBLEMS = {
    "kisaralik.plan": plan,
    "kisaralik.size": sizes,
    "kisaralik.length": lengths,
    "kisaralik": analysis,
}
