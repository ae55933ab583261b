import numpy as np
import pandas as pd
import pytest

import mrcourse as mr
from mrcourse.diagnostics.schemes import Evidence, with_power_rules

EVEN, BIG, SMALL = (0.3, 0.3), (0.1, 0.5), (0.5, 0.1)


def study(first, second, seed=1, fish=8000):
    """Lengths from a lake with one chance of capture under 400 mm, and another from there up."""
    random = np.random.default_rng(seed)
    lengths = random.integers(200, 600, fish)
    one, two = (random.random(fish) < np.where(lengths < 400, *rates) for rates in (first, second))
    return lengths[one], lengths[two], lengths[one & two]


# The cases are those of Bernard and Hansen (1992) and of Schwanke (2015), appendix B1.
@pytest.mark.parametrize(
    ("first", "second", "scheme", "expected"),
    [
        (EVEN, EVEN, "2015", ("I", "neither", False, "both")),
        (EVEN, BIG, "2015", ("II", "second", False, "first")),
        (BIG, EVEN, "2015", ("III", "first", False, "second")),
        (BIG, BIG, "2015", ("IV", "both", True, "both")),
        (BIG, SMALL, "2015", ("IV", "both", True, "both")),
        (EVEN, EVEN, "1992", ("I", "neither", False, "both")),
        (BIG, EVEN, "1992", ("II", "first", False, "second")),
        (BIG, BIG, "1992", ("III", "both", True, "both")),
        (EVEN, BIG, "1992", ("IV", "second, perhaps first", True, "second")),
        (BIG, SMALL, 1992, ("IV", "second, perhaps first", True, "second")),
    ],
)
def test_planted_selectivity_is_found_and_said_in_words(first, second, scheme, expected):
    result = mr.size_selectivity(*study(first, second), scheme=scheme)
    assert (result.case, result.selective, result.stratify, result.composition_from) == expected
    assert result.selective.split(",")[0].replace("neither", "either") in result.finding.lower()
    assert result.advice.startswith("Stratify") == result.stratify
    assert result.finding in result._repr_html_()


CLEAR, ALIKE = Evidence(True, 0.001, 0.4), Evidence(False, 0.8, 0.05)
SUSPECT, SLIGHT = Evidence(False, 0.15, 0.25), Evidence(True, 0.03, 0.06)
FEW, MANY = (90, 200, 25), (1200, 1200, 60)


@pytest.mark.parametrize(
    ("tests", "sizes", "case", "reason"),
    [
        ((SUSPECT, ALIKE, CLEAR), FEW, "II", "second event did not reject"),
        ((ALIKE, SUSPECT, CLEAR), FEW, "III", "first event did not reject"),
        ((SUSPECT, SUSPECT, ALIKE), FEW, "IV", "power is suspect"),
        ((CLEAR, SUSPECT, CLEAR), FEW, "IV", "power is suspect"),
        ((SUSPECT, ALIKE, ALIKE), (100, 200, 25), "I", None),
        ((SUSPECT, ALIKE, ALIKE), (90, 200, 30), "I", None),
        ((SUSPECT._replace(gap=0.19), ALIKE, ALIKE), FEW, "I", None),
        ((SUSPECT._replace(pvalue=0.21), ALIKE, ALIKE), FEW, "I", None),
        ((ALIKE, ALIKE, SLIGHT), MANY, "I", "set aside"),
        ((ALIKE, ALIKE, SLIGHT), (500, 500, 60), "IV", "unclear"),
        ((ALIKE, ALIKE, SLIGHT._replace(pvalue=0.009)), MANY, "IV", "unclear"),
        ((ALIKE, ALIKE, SLIGHT._replace(gap=0.08)), MANY, "IV", "unclear"),
        ((CLEAR, SUSPECT, ALIKE), MANY, "IV", "first event may lack power"),
        ((ALIKE, CLEAR, ALIKE), MANY, "III", "second event may lack power"),
    ],
)
def test_schwankes_power_rules(tests, sizes, case, reason):
    found, notes = with_power_rules(*tests, sizes)
    assert found.number == case
    assert reason in notes[0] if reason else notes == []


def test_george_lake_changes_case_between_the_schemes():
    pike = mr.load("george-pike-1989")
    samples = [
        pike.length[rows] for rows in (pike.event == 1, pike.event == 2, pike.recaptured > 0)
    ]
    assert mr.size_selectivity(*samples, scheme="1992").case == "II"
    assert mr.size_selectivity(*samples).case == "I"
    assert "set aside" in mr.size_selectivity(*samples).notes[0]
    assert mr.size_selectivity(*samples, power_rules=False).notes == ()


def test_brown_trout_agree_with_r(field_data):
    trout = pd.read_csv(field_data / "BrownTroutVC1.csv")
    second = trout[trout["sample"] == "second"]
    result = mr.size_selectivity(
        trout.len[trout["sample"] == "first"], second.len, second.len[second.recap == "YES"]
    )
    assert result.marked_vs_recaptured.pvalue == pytest.approx(0.00039, abs=5e-6)
    assert result.captured_vs_recaptured.pvalue == pytest.approx(0.593, abs=5e-4)
    assert result.selective == "second"


def test_samples_in_the_wrong_order_are_refused():
    marked, captured, recaptured = study(EVEN, EVEN)
    with pytest.raises(ValueError, match="the order is marked, captured, recaptured"):
        mr.size_selectivity(marked, recaptured, captured)


@pytest.mark.parametrize(
    "form",
    [list, pd.Series.value_counts, lambda sex: sex.groupby(sex).size().rename(None), lambda s: s],
)
def test_sex_is_read_from_labels_or_from_counts(form):
    sexes = [pd.Series(np.where(lengths < 400, "M", "F")) for lengths in study(BIG, EVEN)]
    result = mr.trait_selectivity(*map(form, sexes))
    assert result.finding.startswith("The first event was selective by sex")
    assert result.marked_vs_captured.observed.F.tolist() == [sum(s == "F") for s in sexes[:2]]


def test_unsexed_animals_are_counted_in_a_note():
    result = mr.trait_selectivity(["F", "M", None] * 50, ["F", "M"] * 60, ["F", "M"] * 20)
    assert result.notes == ("Left out of marked for want of a sex: 50.",)
    with pytest.raises(ValueError, match="recaptured has no animal with a label"):
        mr.trait_selectivity(["F"], ["F"], [None])


def test_the_suggested_break_finds_the_step_and_removes_the_bias():
    estimates = []
    for seed in range(20):
        samples = study(BIG, BIG, seed)
        length = mr.suggest_length_break(*samples)
        assert length == pytest.approx(400, abs=10)
        estimates.append(mr.stratified(**mr.length_strata(*samples, length).table))
    assert np.mean([each.n for each in estimates]) == pytest.approx(8000, rel=0.05)
    assert np.mean([each.pooled.n for each in estimates]) < 6000


def test_strata_are_resolved_only_by_a_break_at_the_step():
    samples = study(BIG, BIG)
    assert mr.length_strata(*samples, 400).resolved
    assert not mr.length_strata(*samples, 500).resolved
    table = mr.length_strata(*samples, [300, 400]).table
    assert table.marked.tolist() == np.histogram(samples[0], [0, 300, 400, 999])[0].tolist()
    assert list(table.index) == ["under 300", "300 to under 400", "400 and over"]


def test_unworkable_breaks_are_explained():
    samples = study(BIG, BIG)
    empty = mr.length_strata(*samples, 100)
    assert not empty.resolved
    assert "too few recaptures (0)" in empty.notes[0]
    grown = mr.length_strata([390, 395, 410], [405, 408, 420], [405, 408], 400)
    assert "grow across the break" in grown.notes[-1]
    assert mr.suggest_length_break(*samples[:2], samples[2][:13]) is None
    with pytest.raises(ValueError, match="rising order"):
        mr.length_strata(*samples, [400, 300])
