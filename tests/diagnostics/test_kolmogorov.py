import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import mrcourse as mr

# Two samples, with D and P from R's ks.test(exact=FALSE).
FROM_R = [
    (
        [305, 340, 295, 330, 330, 365, 345, 315, 355, 310, 340, 290, 375, 260, 310, 310, 285, 320,
         285, 240, 315, 350, 310, 260, 350, 265, 340, 315, 340, 340],
        [375, 355, 380, 270, 385, 320, 350, 375, 285, 360, 360, 370, 265, 330],
        0.47619047619, 0.026361268764,
    ),
    (
        [430, 520, 530, 460, 480, 410, 430, 480, 530, 420, 540, 440, 510, 570, 570, 470, 480, 420,
         460, 510, 530, 520, 460, 510, 500, 500, 590, 600, 570, 500, 390, 440, 520, 420, 510, 500,
         610, 570, 470, 470, 400, 530, 500, 580, 540],
        [600, 580, 500, 480, 460, 520, 460, 480, 590, 530, 460, 520, 470, 630, 580, 550, 490, 510,
         370, 480, 610, 470, 500, 500, 600],
        0.19111111111, 0.60006132848,
    ),
]  # fmt: skip
LENGTHS = st.lists(st.integers(300, 330), min_size=1, max_size=40)


@pytest.mark.parametrize(("a", "b", "distance", "pvalue"), FROM_R)
def test_agrees_with_r(a, b, distance, pvalue):
    test = mr.ks_test(a, b)
    assert (test.statistic, test.pvalue) == pytest.approx((distance, pvalue), rel=1e-6)


@given(LENGTHS, LENGTHS)
def test_the_gap_is_scipys_and_lies_where_it_is_said_to(a, b):
    test = mr.ks_test(a, b)
    with np.errstate(divide="ignore"):
        assert test.statistic == pytest.approx(stats.ks_2samp(a, b, method="asymp").statistic)
    gap = np.mean(np.array(a) <= test.location) - np.mean(np.array(b) <= test.location)
    assert gap == pytest.approx(test.sign * test.statistic)
    assert mr.ks_test(b, a).pvalue == pytest.approx(test.pvalue)
    assert test.rejected == (test.statistic > test.critical)


def test_a_true_null_is_rejected_no_more_often_than_alpha():
    random = np.random.default_rng(1)
    tests = [mr.ks_test(random.normal(size=300), random.normal(size=80)) for _ in range(1500)]
    assert 0.025 < np.mean([test.rejected for test in tests]) < 0.06


def test_missing_lengths_and_small_samples_get_notes():
    test = mr.ks_test([300, None, 320, np.nan], range(400, 440))
    assert (test.sizes, test.statistic) == ((2, 40), 1)
    assert "2 of 4" in test.notes[0]
    assert "only 2" in test.notes[1]
    assert "√(2 × 40 / 42)" in test.explain()


@pytest.mark.parametrize(
    ("sample", "cause"),
    [([], "empty"), ([np.nan], "no measurements"), (["long"], "numbers only"), (5, "a list")],
)
def test_a_sample_without_lengths_is_refused(sample, cause):
    with pytest.raises(ValueError, match=f"second sample.*{cause}"):
        mr.ks_test([1, 2], sample)
