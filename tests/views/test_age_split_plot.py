import numpy as np
import pytest
from pytest import approx

import mrcourse as mr


@pytest.mark.parametrize("ages", [[0, 0, 1, 0, 1, 1], [0, 0, 0, 1, 1, 1]])
def test_the_curve_crosses_one_half_at_the_split(ages):
    chart = mr.plot_age_split(mr.age_split([110, 120, 130, 140, 150, 160], ages))
    lengths, chances = chart.axes[0].lines[2].get_data()
    assert lengths[np.argmax(chances > 0.5)] == approx(135, abs=0.3)
    assert "135" in chart.alt and chart.png()
