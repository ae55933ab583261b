"""Write data/vole-grid.csv: synthetic capture histories from a closed population."""

import numpy as np

from mrcourse.course import content
from mrcourse.course.variations.lab08_open import trap_grid

if __name__ == "__main__":
    table = trap_grid(np.random.RandomState(11), abundance=180).assign(data="synthetic")
    table.to_csv(content.DATA / "vole-grid.csv", index=False, lineterminator="\n")
