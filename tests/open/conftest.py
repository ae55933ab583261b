import re
from collections import Counter

import pytest

import mrcourse as mr


@pytest.fixture
def five_samples():
    table = [[0, 18, 6, 2, 1], [0, 0, 24, 8, 3], [0, 0, 0, 27, 9], [0, 0, 0, 0, 25]]
    return mr.MethodB(table, [80, 92, 88, 101, 95], [80, 90, 87, 98, 95])


@pytest.fixture
def seven_samples():
    table = [
        [0, 28, 7, 12, 4, 0, 1],
        [0, 0, 32, 28, 3, 3, 4],
        [0, 0, 0, 24, 15, 8, 3],
        [0, 0, 0, 0, 41, 28, 8],
        [0, 0, 0, 0, 0, 45, 10],
        [0, 0, 0, 0, 0, 0, 32],
    ]
    captured = [121, 138, 108, 161, 128, 137, 115]
    return mr.MethodB(table, captured, [120, 138, 105, 159, 128, 136, 115])


@pytest.fixture(scope="session")
def dippers(field_data):
    """Lebreton et al. (1992), with the sexes pooled."""
    counts = Counter()
    text = (field_data / "dipper.inp").read_text()
    for history, males, females in re.findall(r"([01]{7})\s+(\d+)\s+(\d+)", text):
        counts[history] += int(males) + int(females)
    return mr.Histories.from_counts(counts)
