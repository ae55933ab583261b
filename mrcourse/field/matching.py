"""Which captures count, and which are recaptures. Each doubtful row goes in the ledger."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mrcourse.field.bookkeeping import Ledger
from mrcourse.field.cells import Indices, Mask, flag
from mrcourse.field.tags import Tags

# Two lengths in one event that differ by more than this share are not of one animal.
LENGTH_TOLERANCE = 0.1
# A tag read this often in one event is more likely a code for no tag.
SUSPICIOUS_REPEATS = 10


def match(
    ledger: Ledger,
    event: Indices,
    tags: Tags,
    flagged: Mask,
    denied: Mask,
    dead: Mask,
    covariates: Mapping[str, Any],
) -> tuple[Mask, dict[str, Any]]:
    """The rows to keep, and for every row its ``animal``, ``recaptured`` and ``released``."""
    first, last, tagged = event == 0, event == event.max(), tags.ids >= 0
    if flagged[first & ledger.open].all():
        flagged = flagged & ~first  # here the flag says that a mark was given
    bore_mark = flagged | tags.unread | (tags.batch_mark & ~first)
    dead = _set_aside_repeats(ledger, event, tags, dead, covariates)
    ledger.set_aside("caught twice in the first event, tag not read", first & bore_mark & ~tagged)
    kept = ledger.open

    earliest, latest = np.full(len(tags.names) + 1, event.max() + 1), np.zeros(len(tags.names) + 1)
    np.minimum.at(earliest, tags.ids[kept], event[kept])
    np.maximum.at(latest, tags.ids[kept], event[kept].astype(float))
    traced = tagged & (event > earliest[tags.ids])
    untraced = ~first & bore_mark & ~traced
    revived = kept & dead & tagged & (event < latest[tags.ids])
    dead = dead & ~revived
    many_events = event.max() > 1
    # With more than two events, an animal let go without a tag cannot be followed.
    untagged = kept & ~tagged & ~untraced & ~dead & bool(len(tags.names))
    unfollowed = untagged & ~last & many_events

    ledger.use("first event: not released", first & dead)
    ledger.use("first event: caught" if many_events else "first event: marked", first)
    later = "later events" if many_events else "second event"
    ledger.use(f"{later}: recaptured, tag matched", traced)
    ledger.use(
        f"{later}: recaptured, tag {'lost or unread' if tagged.any() else 'not recorded'}",
        untraced & ~tagged,
    )
    ledger.use(f"{later}: recaptured, tag unknown", untraced)
    ledger.use(f"{later}: unmarked", kept)

    ledger.remark(f"{later}: not released", kept & dead & ~first)
    for what, rows, note in (
        (
            "marked without a tag",
            untagged & first & (not many_events),
            "An animal with no tag in the first event was counted as marked, as by a fin clip",
        ),
        (
            "released without a tag",
            unfollowed,
            "An animal released without a tag cannot be followed, and was counted as not released",
        ),
        (
            "tag from before the study",
            kept & first & bore_mark,
            "An animal that already had a tag in the first event was counted as marked then",
        ),
        (
            "recapture with a tag never released",
            kept & untraced & tagged,
            "A recapture bears a tag that no earlier event released. It was counted; check the number",
        ),
        (
            "flag says new, tag says recapture",
            kept & traced & denied,
            "The flag says new but the tag was released earlier, so it was counted as a recapture",
        ),
        (
            "recorded dead, caught later",
            revived,
            "An animal recorded as dead was caught later, so it was counted as released",
        ),
        (
            "word in place of a tag",
            kept & tags.not_understood,
            "A word in the tag column was taken to mean no tag",
        ),
    ):
        ledger.remark(what, rows, note)
    ledger.remark(
        "second event: unmarked, with a new tag",
        kept & tagged & ~first & ~traced & ~untraced & (not many_events),
    )
    # A tag first read on a recapture is followed from there on, if there are events to follow.
    animal = np.where(untraced & (last | ~tagged), -1, tags.ids)
    return kept, {
        "animal": animal,
        "recaptured": traced | untraced,
        "released": ~dead & ~unfollowed,
    }


def _set_aside_repeats(
    ledger: Ledger, event: Indices, tags: Tags, dead: Mask, covariates: Mapping[str, Any]
) -> Mask:
    """Keep a tag's first row in each event. A death on a later row passes to the row kept."""
    rows = np.flatnonzero(ledger.open & (tags.ids >= 0))
    keys = tags.ids[rows] * (event.max() + 1) + event[rows]
    order = np.argsort(keys, kind="stable")
    rows, keys = rows[order], keys[order]
    starts = np.diff(keys, prepend=-1) != 0
    places = np.arange(len(rows))
    head = np.maximum.accumulate(np.where(starts, places, 0))
    repeats, originals = rows[~starts], rows[head[~starts]]

    def mask(chosen: Indices) -> Mask:
        flags = np.zeros(len(event), dtype=bool)
        flags[chosen] = True
        return flags

    differs = np.zeros(len(repeats), dtype=bool)
    if "length" in covariates:
        length = covariates["length"]
        differs |= np.abs(length[repeats] / length[originals] - 1) > LENGTH_TOLERANCE
    if "sex" in covariates:
        one, other = covariates["sex"].codes[repeats], covariates["sex"].codes[originals]
        differs |= (one != other) & (one >= 0) & (other >= 0)
    note = "One tag is on animals of different length or sex in one event; only the first counts"
    ledger.set_aside("duplicate tag", mask(repeats[differs]), note)
    ledger.set_aside("caught twice in one event", mask(repeats))
    if len(rows) and (places - head).max() + 1 >= SUSPICIOUS_REPEATS:
        name = tags.names[tags.ids[rows[(places - head).argmax()]]]
        ledger.notes.append(
            f"The tag {name!r} is on {(places - head).max() + 1:,} rows of one event, and counts "
            f"once. If it is a code for no tag, give it to {flag('no_tag')}."
        )
    return dead | mask(originals[dead[repeats] & ~differs])
