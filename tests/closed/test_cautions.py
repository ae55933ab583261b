import numpy as np

from mrcourse.closed.cautions import below_seen, few_recaptures


def test_few_recaptures_means_one_to_six():
    assert [bool(few_recaptures(np.array(r))) for r in (0, 1, 6, 7)] == [False, True, True, False]


def test_a_batch_note_counts_the_replicates_that_it_applies_to():
    (note,) = below_seen(np.array([9.0, 10.0, np.nan, 3.0]), 10)
    assert note.endswith("(2 of 4 replicates)")
    assert "replicates" not in below_seen(9.0, 10)[0]
