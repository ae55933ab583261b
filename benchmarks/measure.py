"""What the benchmarks share: timing two things in one run, and the row that reports it."""

import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """A cost beside its baseline. The target bounds their ratio."""

    what: str
    cost: float
    baseline_name: str
    baseline: float
    target: float
    unit: str = "s"

    @property
    def ratio(self) -> float:
        return self.cost / self.baseline


def seconds(*jobs: Callable[[], object], repeats: int = 7) -> list[float]:
    """The best time of each job. They take turns, so that a busy spell hits them alike."""
    best = [float("inf")] * len(jobs)
    for _ in range(repeats):
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def peak_megabytes(job: Callable[[], object]) -> float:
    """The most memory that Python and numpy hold at once during the job."""
    tracemalloc.start()
    try:
        job()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
