import os
from pathlib import Path

import pytest
from hypothesis import settings

# Tests already run on every core, where numpy's own threads only wait for each other.
os.environ.setdefault("OMP_NUM_THREADS", "1")

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def field_data():
    """Public field files that belong to others, and so are not in the repository."""
    folder = os.environ.get("MRCOURSE_FIELD_DATA", "")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set MRCOURSE_FIELD_DATA to the folder of public field files")
    return Path(folder).resolve()
