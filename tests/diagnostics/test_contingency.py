import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import stats

import mrcourse as mr
from mrcourse.diagnostics.contingency import expected_counts, pearson

KENAI = pd.DataFrame(
    {"recaptured": [11, 18, 17, 6, 9], "unmarked": [175, 364, 355, 306, 597]}, list("abcde")
)
TABLES = arrays(int, array_shapes(min_dims=2, max_dims=2, min_side=2), elements=st.integers(1, 500))


def test_kenai_creel_as_published():
    test = mr.chi_square(KENAI)
    assert (round(test.statistic, 2), test.df, test.rejected) == (16.44, 4, True)
    assert test.rates.round(2).tolist() == [0.06, 0.05, 0.05, 0.02, 0.01]
    assert round(test.critical, 2) == 9.49


@given(TABLES, st.booleans())
def test_agrees_with_scipy(table, yates):
    ours, theirs = mr.chi_square(table, yates), stats.chi2_contingency(table, correction=yates)
    assert (ours.statistic, ours.pvalue) == pytest.approx(theirs[:2], abs=1e-9)
    assert ours.df == theirs.dof
    np.testing.assert_allclose(ours.expected, theirs.expected_freq)


def test_george_lake_is_not_significant_and_has_no_yates_correction_by_default():
    test = mr.chi_square([[16, 86], [62, 579]])
    assert (round(test.statistic, 2), test.verdict) == (3.39, "not rejected")
    assert mr.chi_square([[16, 86], [62, 579]], alpha=0.1).rejected


def test_pooling_adds_and_drops_rows_by_label_or_position():
    test = mr.chi_square(KENAI)
    split = test.pool([["a", "b", "c"], [3, 4]])
    assert split.observed.to_numpy().tolist() == [[46, 894], [15, 903]]
    assert list(split.observed.index) == ["a + b + c", "d + e"]
    assert test.pool([0, 1, 2]).statistic == pytest.approx(stats.chi2_contingency(KENAI[:3])[0])


def test_numbered_rows_are_pooled_by_their_numbers():
    by_age = mr.chi_square(KENAI.set_axis([2, 3, 4, 5, 6]))
    assert by_age.pool([2, [3, 4]]).observed.recaptured.tolist() == [11, 35]
    with pytest.raises(ValueError, match="choices are 2, 3, 4, 5, 6"):
        by_age.pool([0, 1])


@pytest.mark.parametrize(
    ("groups", "cause"),
    [
        ([[0, 1], [1, 2]], "'b' in two groups"),
        ([[0, 0], [1]], "twice"),
        ([[0, 1]], "at least two groups"),
        ([[0], []], "empty group"),
        ([], "is empty"),
        ([0, 9], "positions 0 to 4"),
        (3, "list of groups"),
    ],
)
def test_bad_pooling_is_refused(groups, cause):
    with pytest.raises(ValueError, match=cause):
        mr.chi_square(KENAI).pool(groups)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ([[1, 2]], "at least two rows"),
        ([[1, 2], [3]], "different lengths"),
        ([[1, -2], [3, 4]], "negative"),
        ([[0.1, 0.9], [0.2, 0.8]], "whole number"),
        ([[1, None], [3, 4]], "missing"),
        (KENAI.reset_index(names="period"), r"set_index\('period'\)"),
    ],
)
def test_impossible_tables_are_refused(table, cause):
    with pytest.raises(ValueError, match=cause):
        mr.chi_square(table)


def test_an_empty_row_costs_no_degree_of_freedom():
    test = mr.chi_square([[16, 86], [0, 0], [62, 579]])
    assert (round(test.statistic, 2), test.df) == (3.39, 1)
    assert "Row 1 holds no animals" in test.notes[0]


def test_a_table_without_recaptures_is_neither_kept_nor_rejected():
    test = mr.chi_square([[0, 50], [0, 60]])
    assert (test.testable, test.rejected, test.verdict) == (False, False, "cannot be tested")
    assert "nothing to test" in test.explain()


def test_weak_or_suspect_tables_get_a_note():
    assert mr.chi_square(KENAI).notes == ()
    assert "2 of 4 expected counts are under 5" in mr.chi_square([[1, 40], [3, 50]]).notes[0]
    assert "was not applied" in mr.chi_square(KENAI, yates=True).notes[0]
    assert "counted twice" in mr.chi_square(KENAI.rename(columns={"unmarked": "released"})).notes[0]


def test_explanation_works_the_first_cell():
    text = mr.chi_square(KENAI).explain()
    assert "186 × 61 / 1,858" in text
    assert "(11 − 6.11)² / 6.11" in text


@pytest.mark.parametrize(
    ("rates", "sizes"),
    [([0.2, 0.2], [150, 300]), ([0.27, 0.16], [100, 200]), ([0.1, 0.15, 0.2], [200, 200, 200])],
)
def test_power_agrees_with_simulation(rates, sizes):
    hits = np.random.default_rng(1).binomial(sizes, rates, (20_000, len(rates)))
    tables = np.stack([hits, sizes - hits], axis=-1).astype(float)
    rejected = pearson(tables, expected_counts(tables)) > stats.chi2.isf(0.05, len(rates) - 1)
    assert mr.chi_square_power(rates, sizes) == pytest.approx(rejected.mean(), abs=0.02)


def test_power_needs_a_size_for_each_rate():
    with pytest.raises(ValueError, match="each of the 2 rates"):
        mr.chi_square_power([0.1, 0.2], [10, 20, 30])
    with pytest.raises(ValueError, match="at least two groups"):
        mr.chi_square_power(0.1, 100)
