"""Two deliberate mistakes in a Schnabel sheet, which may lie behind Mitro and Zale's figures."""

from functools import cached_property

import numpy as np

from mrcourse.histories import Histories
from mrcourse.inputs import Floats


class LateMarks(Histories):
    """Histories whose marks at large are entered one sample late."""

    @cached_property
    def marked(self) -> Floats:
        right = super().marked
        return np.concatenate([np.zeros_like(right[..., :1]), right[..., :-1]], axis=-1)


class LateMarksAndShortCatch(LateMarks):
    """The same, with the recaptures also left out of each catch."""

    @cached_property
    def captured(self) -> Floats:
        return self.unmarked

    @cached_property
    def recaptured(self) -> Floats:
        return self.total(self.patterns) - self.unmarked
