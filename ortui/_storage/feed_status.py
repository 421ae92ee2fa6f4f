"""feed.status: when a folder's feed was last heard, and what it refused or ignored."""

import json
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ortui._domain.errors import InputError
from ortui._domain.upstream.feed_notices import Notice, NoticeKind
from ortui._storage.feed_lock import feed_lock
from ortui._storage.file_io import MB, read_bytes, write_file

FORMAT = 2
"""It adds `tallies`, `acknowledged` and `rooms`."""
STATUS_NAME = "feed.status"
MAX_REFUSALS = 200
_MAX_SUBJECTS = 30
"""For each kind of notice. Further words or rooms are counted together."""
_PATIENCE = 2


class Refusal(NamedTuple):
    when: float
    words: str


class Tally(NamedTuple):
    """How often a notice was given, and the timestamps of the first and last time."""

    notice: Notice
    times: int
    first: float
    last: float


class FeedActivity(NamedTuple):
    when: float | None = None
    refusals: tuple[Refusal, ...] = ()
    tallies: tuple[Tally, ...] = ()
    acknowledged: float = 0
    """Someone has seen all the trouble up to this timestamp."""
    rooms: str | None = None
    """A fingerprint of the site's rooms, as the feed last saw them."""


def read_status(folder: Path) -> FeedActivity | None:
    """None if no feed has run here. The next news rewrites a file that cannot be read."""
    try:
        data = json.loads(read_bytes(folder / STATUS_NAME, MB))
        if data["format"] not in range(1, FORMAT + 1):
            return None
        return FeedActivity(
            None if data["heard"] is None else float(data["heard"]),
            tuple(Refusal(float(when), str(words)) for when, words in data["refusals"]),
            tuple(
                Tally(Notice(NoticeKind(kind), str(subject)), int(times), float(first), float(last))
                for (kind, subject), times, first, last in data.get("tallies", ())
            ),
            float(data.get("acknowledged", 0)),
            data.get("rooms"),
        )
    except (InputError, ValueError, TypeError, KeyError):
        return None


def write_status(folder: Path, activity: FeedActivity) -> None:
    """Replace the file. Hold the feed's lock from reading it until this returns."""
    data = {"format": FORMAT, **activity._asdict()}
    data["heard"] = data.pop("when")
    write_file(folder / STATUS_NAME, json.dumps(data), force=True)


def add_status(folder: Path, activity: FeedActivity) -> None:
    """Add new activity to the file's."""
    with feed_lock(folder, _PATIENCE):
        write_status(folder, combined(read_status(folder) or FeedActivity(), activity))


def acknowledge(folder: Path, until: float) -> None:
    """Record for every later day that someone has seen the trouble up to a timestamp."""
    add_status(folder, FeedActivity(acknowledged=until))


def combined(old: FeedActivity, new: FeedActivity) -> FeedActivity:
    """Both together. A refusal that is repeated, as a sender retries, keeps its latest time."""
    acknowledged = max(old.acknowledged, new.acknowledged)
    latest = {words: when for when, words in (*old.refusals, *new.refusals)}
    refusals = sorted(Refusal(when, words) for words, when in latest.items())
    overflow = (
        Tally(Notice(NoticeKind.OLDER_REFUSALS), 1, when, when)
        for when, _ in refusals[:-MAX_REFUSALS]
        if when > acknowledged
    )
    return FeedActivity(
        new.when or old.when,
        tuple(refusals[-MAX_REFUSALS:]),
        _added_up((*old.tallies, *new.tallies, *overflow)),
        acknowledged,
        new.rooms or old.rooms,
    )


def _added_up(tallies: Iterable[Tally]) -> tuple[Tally, ...]:
    totals: dict[Notice, Tally] = {}
    subjects = Counter[NoticeKind]()
    for notice, times, first, last in tallies:
        if notice not in totals:
            subjects[notice.kind] += 1
            if subjects[notice.kind] > _MAX_SUBJECTS:
                notice = Notice(notice.kind, "(others)")
        known = totals.get(notice, Tally(notice, 0, first, last))
        totals[notice] = Tally(notice, known.times + times, known.first, max(known.last, last))
    return tuple(totals.values())
