"""The cost of a first estimate in a fresh Python."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial

from benchmarks.measure import Row, seconds

BARE = "import numpy, scipy.special"
FIRST_ESTIMATE = "import mrcourse as mr; mr.chapman(683, 587, 149).n"
# So few recaptures call for Crow and Gardner's limits, which must be computed.
FIRST_SHOWN = "import mrcourse as mr; repr(mr.chapman(600, 200, 13))"


def rows() -> Iterator[Row]:
    jobs = [
        partial(subprocess.run, [sys.executable, "-c", code], check=True)
        for code in (BARE, FIRST_ESTIMATE, FIRST_SHOWN)
    ]
    bare, estimate, shown = seconds(*jobs)
    against = "importing numpy and scipy.special"
    yield Row("Import and one Chapman estimate", estimate, against, bare, 1.5)
    yield Row("The same, shown with Poisson limits", shown, against, bare, 1.5)
