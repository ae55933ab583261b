import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mrcourse as mr

TABLE, CATCH = [[0, 12, 3], [0, 0, 15]], [40, 45, 50]


def test_margins_agree_with_fsa(seven_samples):
    assert seven_samples.recaptured.tolist() == [0, 28, 39, 64, 63, 84, 58]
    assert seven_samples.seen_again.tolist() == [52, 70, 50, 77, 55, 32, 0]
    assert seven_samples.missed.tolist() == [0, 24, 55, 41, 55, 26, 0]


@given(st.lists(st.text("01", min_size=6, max_size=6).filter(lambda h: "1" in h), min_size=1))
def test_margins_are_what_counting_the_animals_gives(animals):
    study = mr.MethodB.from_histories(mr.Histories.from_matrix([[*map(int, h)] for h in animals]))
    for i in range(6):
        fates = [("1" in h[:i], h[i] == "1", "1" in h[i + 1 :]) for h in animals]
        assert study.recaptured[i] == sum(before and now for before, now, _ in fates)
        assert study.seen_again[i] == sum(now and later for _, now, later in fates)
        assert study.missed[i] == fates.count((True, False, True))


def test_blanks_that_are_never_used_are_accepted():
    blank = mr.MethodB([[None, 12, 3], [None, None, 15], [None] * 3], CATCH, [40, 44, None])
    assert blank.b_table.tolist() == [*TABLE, [0, 0, 0]]
    assert blank.lost.tolist() == [0, 1, 0]


def test_the_first_samples_are_the_study_as_it_then_stood():
    whole = mr.Histories.from_counts({"1101": 4, "1011": 3, "0110": 5, "1001": 2})
    early = mr.Histories.from_counts({"110": 4, "101": 3, "011": 5, "100": 2})
    cut = mr.MethodB.from_histories(whole).first(3)
    assert np.array_equal(cut.b_table, early.b_table)
    assert np.array_equal(cut.captured, early.captured)
    with pytest.raises(ValueError, match="exceeds the samples taken"):
        cut.first(4)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((TABLE, CATCH, [41, 45, 50]), "more animals were put back than were caught"),
        ((TABLE, [40, 11, 50]), "more marked animals than animals"),
        ((TABLE, CATCH, [14, 45, 50]), "caught again than were put back"),
        (([[0, 0, 0], [12, 0, 0], [3, 15, 0]], CATCH), "transposed"),
        (([[0, 12, None], [0, 0, 15]], CATCH), "missing value in row 1, column 3"),
        (([[0, 12, 3], [0, 15]], CATCH), "rows of different lengths"),
        (([[0, 12.5, 3], [0, 0, 15]], CATCH), "whole number"),
        (([[0, -1, 3], [0, 0, 15]], CATCH), "negative"),
        ((TABLE, [*CATCH, 30]), "captured has 4 samples"),
        ((TABLE, CATCH, [40, None, 50]), "released has a missing value"),
        (([[0, 12]], [40, 45]), "at least three samples"),
    ],
)
def test_an_impossible_table_is_refused_with_its_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        mr.MethodB(*arguments)


def test_a_frame_that_lacks_a_column_says_which():
    with pytest.raises(ValueError, match="no column 'last_4'"):
        mr.MethodB.from_frame(mr.load("yukon-voles").drop(columns="last_4"))
