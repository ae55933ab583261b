from fractions import Fraction
from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import mrcourse as mr


@pytest.mark.parametrize(
    ("abundance", "marked", "level", "accuracies", "second", "equal"),
    [
        (2500, 300, 0.95, [0.5, 0.25, 0.1], [167, 426, 1337], [225, 359, 709]),
        (12000, 900, 0.9, [0.25, 0.15, 0.1], [540, 1341, 2627], [699, 1101, 1572]),
        (600, 120, 0.8, [0.25, 0.2], [89, 128], [104, 124]),
    ],
)
def test_agrees_with_recapr_0_4_4(abundance, marked, level, accuracies, second, equal):
    assert [mr.sample_size(abundance, a, level, marked) for a in accuracies] == second
    assert [mr.sample_size(abundance, a, level) for a in accuracies] == equal


def test_the_tabled_constant_gives_the_published_answers():
    assert mr.sample_size(5000, 0.25, 0.9, marked=300, constant=45.5) == 624
    assert mr.sample_size(13000, 0.25, 0.9, captured=900, constant=45.5) == 585
    assert type(mr.sample_size(5000)) is int


@given(st.floats(0.005, 0.95), st.floats(0.05, 0.9999))
def test_the_constant_solves_its_equation(a, level):
    root = np.sqrt(mr.robson_regier_constant(a, level))
    assert stats.norm.cdf(a * root / (1 - a)) - stats.norm.cdf(-a * root / (1 + a)) == approx(level)


def enumerated_chance(n, m, c):
    close = [r for r in range(1, c + 1) if abs(Fraction(m * c, r) - n) <= Fraction(n, 4)]
    return Fraction(sum(comb(m, r) * comb(n - m, c - r) for r in close), comb(n, c))


@given(st.integers(2, 100), st.floats(0.01, 1))
def test_small_populations_get_the_exact_least_sample(n, share):
    m, level = max(1, round(share * n)), Fraction(19, 20)
    sizes = range(1, n + 1)
    assert mr.sample_size(n, marked=m) == next(
        c for c in sizes if enumerated_chance(n, m, c) >= level
    )
    assert mr.sample_size(n) == next(c for c in sizes if enumerated_chance(n, c, c) >= level)


def test_a_large_plan_delivers_its_accuracy():
    size = mr.sample_size(50_000, 0.1, 0.9)
    assert mr.chance_of_accuracy(50_000, size, size, 0.1) == approx(0.9, abs=0.01)
    assert mr.sample_size(50_000, 0.1, 0.9, method="exact") == approx(size, rel=0.02)


def test_expected_precision_agrees_with_the_taku_table():
    designs = mr.expected_precision(13000, [200, 400, 600, 800, 1000], 900, level=0.9)
    assert designs.relative_precision == approx([0.38, 0.28, 0.23, 0.20, 0.18], abs=0.005)
    assert len(designs.table) == 5 and not designs.notes
    assert "400 × 900 / 13,000" in mr.expected_precision(13000, 400, 900).explain()
    assert "Fewer than 7" in mr.expected_precision(13000, 40, 900).notes[0]


@pytest.mark.parametrize("abundance", [40, 700])
@pytest.mark.parametrize("costs", [(1, 1), (3, 1), (0.5, 2)])
def test_no_design_is_cheaper_than_the_cheapest(abundance, costs):
    design = mr.cheapest_design(abundance, *costs)
    every = [(m, mr.sample_size(abundance, marked=m)) for m in range(1, abundance + 1)]
    assert (design.marked, design.captured) in every
    assert design.cost == approx(np.dot(every, costs).min())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"accuracy": 25}, "For 25%, write 0.25"),
        ({"level": 1}, "level must lie between"),
        ({"marked": 600}, "larger than the population"),
        ({"marked": 0}, "marked must be above zero"),
        ({"captured": 10.5}, "whole number"),
        ({"marked": 50, "captured": 50}, "not both"),
        ({"abundance": 1}, "at least 2"),
        ({"abundance": 1e9, "method": "exact"}, "up to 1,000,000"),
    ],
)
def test_impossible_plans_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        mr.sample_size(**{"abundance": 500, **options})
