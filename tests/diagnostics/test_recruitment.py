from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mrcourse as mr

LENGTHS = st.lists(st.integers(450, 470), min_size=1, max_size=40)


def test_the_exact_tail_counts_the_orderings_of_marked_and_unmarked_fish():
    cells = pd.DataFrame({"length": [460, 480, 500, np.inf], "unmarked": [4, 1, 2, 1]})
    # 8 unmarked and 3 marked fish; the first cell holds those ahead of the first marked one.
    first_cell = np.array([places[0] for places in combinations(range(11), 3)])
    assert mr.robson_flick_test(cells).table.pvalue[0] == pytest.approx(np.mean(first_cell >= 4))


@pytest.mark.parametrize(("tail", "rejected"), [("printed", 10), ("exact", 7)])
def test_tolsona_rejections(tail, rejected):
    tally = mr.robson_flick_test(mr.load("tolsona-burbot-1987-cells"), tail).tally(512)
    assert tally.tests.tolist() == [31, 25]
    assert tally.rejected.tolist() == [rejected, 0]


def test_fielding_as_published():
    table = mr.robson_flick_test(mr.load("fielding-burbot-1987-cells"), "printed").table
    assert table.pvalue[:6].round(2).tolist() == [0, 0.01, 0.04, 0.5, 0.5, 0.17]
    assert table.running_average[:4].round(2).tolist() == [5.24, 3.75, 2.93, 2.43]


@given(LENGTHS, LENGTHS)
def test_cells_hold_every_unmarked_fish_once(recaptured, unmarked):
    kept = mr.robson_flick_cells(recaptured, unmarked)
    merged = mr.robson_flick_cells(recaptured, unmarked, ties="merge")
    assert (len(kept), len(merged)) == (len(recaptured) + 1, len(set(recaptured)) + 1)
    assert kept.unmarked.sum() == merged.unmarked.sum() == len(unmarked)
    assert kept.unmarked.min() >= 0
    up_to = [sum(length <= bound for length in unmarked) for bound in merged.length]
    assert merged.unmarked.cumsum().tolist() == up_to


def test_fish_tied_with_recaptures_are_spread_among_their_cells():
    assert mr.robson_flick_cells([500, 500], [500] * 6).unmarked.tolist() == [2, 2, 2]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ([3, 2, 1], "columns length and unmarked"),
        (pd.DataFrame({"length": [460, 480], "unmarked": [3, 2]}), "open cell"),
        (pd.DataFrame({"length": [480, 460, None], "unmarked": [3, 2, 1]}), "rising order"),
        (pd.DataFrame({"length": [460, None], "unmarked": [3, -2]}), "negative"),
    ],
)
def test_bad_cells_are_refused(cells, cause):
    with pytest.raises(ValueError, match=cause):
        mr.robson_flick_test(cells)
