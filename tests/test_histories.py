from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mrcourse as mr

SUMMARIES = ["captured", "unmarked", "lost", "marked", "frequencies", "caught_only", "b_table"]


@st.composite
def animals(draw):
    """Each animal's history, and whether it was lost at its last capture."""
    occasions = draw(st.sampled_from([2, 3, 5, 16, 17, 100]))
    history = st.integers(1, 2**occasions - 1).map(lambda code: f"{code:0{occasions}b}")
    return draw(st.lists(st.tuples(history, st.booleans()), min_size=1, max_size=12))


def tallied_one_by_one(animals):
    t = len(animals[0][0])
    sums = {name: np.zeros((t, t) if name == "b_table" else t) for name in SUMMARIES}
    for history, lost in animals:
        times = [i for i, digit in enumerate(history) if digit == "1"]
        sums["captured"][times] += 1
        sums["unmarked"][times[0]] += 1
        sums["lost"][times[-1]] += lost
        sums["marked"][times[0] + 1 : times[-1] + 1 if lost else t] += 1
        sums["frequencies"][len(times) - 1] += 1
        sums["caught_only"][times[0]] += len(times) == 1
        for last, now in pairwise(times):
            sums["b_table"][last, now] += 1
    return sums


@given(animals())
def test_summaries_agree_with_a_tally_of_each_animal(animals):
    matrix = [[int(digit) for digit in history] for history, _ in animals]
    h = mr.Histories.from_matrix(matrix, losses=[lost for _, lost in animals])
    assert h.seen == len(animals)
    for name, expected in tallied_one_by_one(animals).items():
        np.testing.assert_array_equal(getattr(h, name), expected, name)


@pytest.mark.parametrize("shared", [True, False])
def test_a_batch_summarises_as_its_replicates_do(shared):
    random = np.random.default_rng(1)
    patterns = random.random((9, 4) if shared else (3, 9, 4)) < 0.4
    counts = random.integers(1, 6, (3, 9)) * patterns.any(axis=-1).astype(float)
    batch = mr.Histories(patterns, counts, counts // 3)
    for index in range(3):
        for name in SUMMARIES:
            one = getattr(batch.replicate(index), name)
            np.testing.assert_array_equal(getattr(batch, name)[index], one, name)


def test_tables_and_the_way_back_to_counts():
    counts = {"010": 7, "101": 4, "110": 2}
    h = mr.Histories.from_counts(counts, losses={"110": 1})
    assert h.to_counts() == counts
    assert h.schnabel_table()["marked"].tolist() == [0, 6, 12]
    assert h.frequency_table()["animals"].tolist() == [7, 6, 0]
    assert h.method_b_table().loc[1].tolist() == [0, 2, 4]


@pytest.mark.parametrize(
    ("counts", "losses", "cause"),
    [
        ({}, None, "empty"),
        ({101: 4}, None, "as text"),
        ({"102": 4}, None, "0 and 1"),
        ({"10": 4, "101": 1}, None, "different lengths"),
        ({"10": -4}, None, "negative"),
        ({"10": 1.5}, None, "whole"),
        ({"10": 1, "00": 3}, None, "all zeros"),
        ({"10": 0}, None, "no animal"),
        ({"1": 3}, None, "two occasions"),
        ({"10": 1}, {"10": 2}, "more animals were lost"),
        ({"10": 1}, {"01": 1}, "not in counts"),
    ],
)
def test_impossible_counts_are_refused(counts, losses, cause):
    with pytest.raises(ValueError, match=cause):
        mr.Histories.from_counts(counts, losses)


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        (np.array([[1, 0], [2, 1]]), "row 2, column 1"),
        ([[1, 0], [1]], "different lengths"),
        ([[1, None]], "missing"),
        ([1, 0], "a row an animal"),
    ],
)
def test_impossible_matrices_are_refused(matrix, cause):
    with pytest.raises(ValueError, match=cause):
        mr.Histories.from_matrix(matrix)
