"""feed.status: when a folder's feed was last heard, and what it refused. Boards read it."""

import json
from pathlib import Path
from typing import NamedTuple

from ortui._domain.errors import InputError
from ortui._storage.file_io import MB, read_bytes, write_file

FORMAT = 1
STATUS_NAME = "feed.status"
MAX_REFUSALS = 50


class Refusal(NamedTuple):
    when: float
    words: str


class FeedActivity(NamedTuple):
    when: float | None = None
    refusals: tuple[Refusal, ...] = ()


def read_status(folder: Path) -> FeedActivity | None:
    """None if no feed has run here. The next news rewrites a file that cannot be read."""
    try:
        data = json.loads(read_bytes(folder / STATUS_NAME, MB))
        if data["format"] != FORMAT:
            return None
        refusals = tuple(Refusal(float(when), str(words)) for when, words in data["refusals"])
        return FeedActivity(None if data["heard"] is None else float(data["heard"]), refusals)
    except (InputError, ValueError, TypeError, KeyError):
        return None


def add_status(folder: Path, activity: FeedActivity) -> None:
    """A refusal that is repeated, as a sender retries, is kept once with its latest time."""
    old = read_status(folder) or FeedActivity()
    latest = {words: when for when, words in (*old.refusals, *activity.refusals)}
    refusals = sorted(Refusal(when, words) for words, when in latest.items())[-MAX_REFUSALS:]
    data = {"format": FORMAT, "heard": activity.when or old.when, "refusals": refusals}
    write_file(folder / STATUS_NAME, json.dumps(data), force=True)
