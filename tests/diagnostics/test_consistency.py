import numpy as np
import pandas as pd
import pytest

import mrcourse as mr


# From recapr's consistencytest, without Yates's correction.
@pytest.mark.parametrize(
    ("recaptures", "released", "examined", "statistics", "dfs"),
    [
        (
            [[48, 12], [9, 41]],
            [300, 260],
            [410, 380],
            [41.90881267, 0.0003321651919, 0.052214452214],
            [2, 1, 1],
        ),
        (
            [[52, 14, 3], [11, 63, 16], [2, 12, 47]],
            [420, 510, 380],
            [600, 720, 540],
            [167.58935184, 0.84588414634, 0.45520020923],
            [6, 2, 2],
        ),
        (
            [[44, 25, 6], [8, 30, 33]],
            [400, 350],
            [380, 520, 300],
            [44.437407584, 2.2436375388, 0.28081503285],
            [3, 2, 1],
        ),
    ],
)
def test_agrees_with_recapr(recaptures, released, examined, statistics, dfs):
    result = mr.consistency_tests(recaptures, released, examined - np.sum(recaptures, axis=0))
    tests = result.mixing, result.first_event, result.second_event
    assert [test.statistic for test in tests] == pytest.approx(statistics)
    assert [test.df for test in tests] == dfs
    assert result.recommended == "pooled"


@pytest.mark.parametrize(
    ("first", "moves", "second", "kept", "recommended"),
    [
        ([0.1, 0.3], [[0.5, 0.5], [0.5, 0.5]], [0.1, 0.3], [True, True, True], "pooled"),
        ([0.2, 0.2], [[0.8, 0.2], [0.2, 0.8]], [0.1, 0.3], [False, True, False], "pooled"),
        ([0.1, 0.3], [[0.8, 0.2], [0.2, 0.8]], [0.2, 0.2], [False, False, True], "pooled"),
        ([0.1, 0.3], [[0.8, 0.2], [0.2, 0.8]], [0.1, 0.3], [False, False, False], "darroch"),
        ([0.1, 0.3], [[1, 0], [0, 1]], [0.1, 0.3], [False, False, False], "stratified"),
    ],
)
def test_each_test_answers_to_its_own_condition(first, moves, second, kept, recommended):
    released = 10_000 * np.array(first)
    recaptures = released[:, None] * np.array(moves) * second
    unmarked = (10_000 - released) @ np.array(moves) * second
    result = mr.consistency_tests(recaptures.round(), released.round(), unmarked.round())
    tests = result.mixing, result.first_event, result.second_event
    assert [not test.rejected for test in tests] == kept
    assert result.recommended == recommended


def test_strata_are_matched_by_name_in_any_order():
    recaptures = pd.DataFrame({"south": [0, 90], "north": [10, 0]}, ["north", "south"])
    released = pd.Series({"south": 300, "north": 100})
    result = mr.consistency_tests(recaptures, released, pd.Series({"north": 90, "south": 210}))
    assert result.second_event.rates.tolist() == [0.1, 0.3]
    assert result.first_event.rates.tolist() == [0.3, 0.1]
    assert result.recommended == "stratified"


def test_marginal_support_for_pooling_is_pointed_out():
    george_lake = mr.consistency_tests([[14, 19], [2, 43]], [1051, 1010], [86, 579])
    assert george_lake.recommended == "pooled"
    assert "support for pooling is thin" in repr(george_lake)


@pytest.mark.parametrize(
    "counts", [([[0, 0], [0, 0]], [50, 50], [40, 40]), ([[10]], [50], [40])], ids=["none", "one"]
)
def test_a_test_that_cannot_be_made_is_no_support(counts):
    assert "do not show that its conditions are met" in mr.consistency_tests(*counts).advice


@pytest.mark.parametrize("method", [mr.consistency_tests, mr.darroch])
@pytest.mark.parametrize(
    ("counts", "cause"),
    [
        (([[30, 30], [1, 2]], [50, 50], [9, 9]), "more recaptures than marks"),
        (([[3, 3], [1, 2]], [50], [9, 9]), "released needs one count for each row"),
        (([[3, 3], [1, 2]], [50, 50], [9, 9, 9]), "unmarked needs one count for each column"),
        (([[3, 3], [1]], [50, 50], [9, 9]), "different lengths"),
        (([[3, 3], [1, 2.5]], [50, 50], [9, 9]), "whole number"),
        (([[3, 3], [1, 2]], [50, 50], [9, -9]), "unmarked cannot be negative"),
    ],
)
def test_impossible_movement_tables_are_refused(method, counts, cause):
    with pytest.raises(ValueError, match=cause):
        method(*counts)
