# Written by tools/exports.py.
# ruff: noqa
# fmt: off
from .course.checks import check as check
from .course.checks import hint as hint
from .course.datasets import datasets as datasets
from .course.datasets import load as load
from .estimate import Estimate as Estimate
from .estimate import Interval as Interval
from .histories import Histories as Histories
from .views.figures import figure as figure

__version__: str
