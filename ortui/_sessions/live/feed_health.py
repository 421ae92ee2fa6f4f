"""Whether the feed can be trusted just now, in words."""

import datetime as dt
from typing import NamedTuple

from ortui._domain.model.day import Day
from ortui._storage.feed_status import FeedActivity

_REFUSALS_SHOWN_FOR = 12 * 3600
_LATE = 4 * 60
"""How long past its due end an unfinished case is still expected to make news."""
_USUAL_DAY = 8 * 60


class FeedStatus(NamedTuple):
    words: str
    warning: str | None
    refusals: tuple[str, ...]
    """Each that nobody has acknowledged, with its time, newest first."""


def feed_status(heard: FeedActivity, day: Day, now: float, acknowledged: float) -> FeedStatus:
    """Times are timestamps. Trouble from before `acknowledged` is not warned of again."""

    def show(when: float) -> str:
        moment = dt.datetime.fromtimestamp(when)
        if moment.date() == dt.date.fromtimestamp(now):
            return f"{moment:%H:%M}"
        return f"{moment.day} {moment:%b %H:%M}"

    since = max(acknowledged, now - _REFUSALS_SHOWN_FOR)
    refused = [refusal for refusal in reversed(heard.refusals) if refusal.when > since]
    warnings = []
    if heard.when and heard.when > acknowledged and _is_silent(heard.when, day, now):
        warnings.append(f"No news from the record system since {show(heard.when)}.")
    if refused:
        more = f" (and {len(refused) - 1} more)" if len(refused) > 1 else ""
        warnings.append(f"At {show(refused[0].when)}{more} the feed refused {refused[0].words}")
    return FeedStatus(
        f"feed {show(heard.when)}" if heard.when else "feed not heard",
        " ".join(warnings) or None,
        tuple(f"{show(refusal.when)} {refusal.words}" for refusal in refused),
    )


def _is_silent(heard: float, day: Day, now: float) -> bool:
    """Whether the feed has been quiet for too long while there is work to report."""
    limit, since = day.site.feed.silence, day.clock.elapsed(heard)
    unfinished = [case for case in day.cases if case.actual_end is None and case.cancelled is None]
    if not limit or (day.cases and not unfinished):
        return False
    starts = [c.reference if c.actual_start is None else c.actual_start for c in unfinished]
    ends = [start + c.expected + _LATE for start, c in zip(starts, unfinished, strict=True)]
    last = max([*ends, *(room.close for room in day.rooms)], default=day.opens + _USUAL_DAY)
    return max(since, min(starts, default=day.opens)) + limit <= day.clock.elapsed(now) <= last
