"""Whether the feed can be trusted just now, in words."""

import datetime as dt
from typing import NamedTuple

from ortui._domain.model.day import Day
from ortui._storage.feed_status import FeedActivity

_LATE = 4 * 60
"""How long past its due end an unfinished case is still expected to make news."""
_USUAL_DAY = 8 * 60


class FeedStatus(NamedTuple):
    words: str
    warning: str | None
    """The troubles in brief, for the board."""
    troubles: tuple[str, ...] = ()
    """Each that nobody has acknowledged: silence, then refusals, newest first, then notices."""
    ignored: tuple[str, ...] = ()
    """What has been ignored, counted. It needs no acknowledgement."""


def feed_status(heard: FeedActivity, day: Day, now: float, acknowledged: float) -> FeedStatus:
    """Times are timestamps. Trouble from before the last acknowledgement is not warned of again."""

    def show(when: float) -> str:
        moment, today = (dt.datetime.fromtimestamp(time, day.site.zone) for time in (when, now))
        if moment.date() == today.date():
            return f"{moment:%H:%M}"
        return f"{moment.day} {moment:%b %H:%M}"

    acknowledged, silence = max(acknowledged, heard.acknowledged), []
    if heard.when and heard.when > acknowledged and _is_silent(heard.when, day, now):
        silence.append(f"No news from the record system since {show(heard.when)}.")
    others = [
        f"At {show(refusal.when)} the feed refused {refusal.words}"
        for refusal in reversed(heard.refusals)
        if refusal.when > acknowledged
    ]
    ignored = []
    for notice, times, first, last in heard.tallies:
        if notice.is_mended_by(day.site.feed):
            continue
        if notice.needs_a_person and (last if notice.is_incident else first) > acknowledged:
            others.append(notice.counted(times))
        else:
            ignored.append(f"{notice.counted(times).removesuffix('.')}; last at {show(last)}")
    more = [f"(and {len(others) - 1} more)"] if len(others) > 1 else []
    return FeedStatus(
        f"feed {show(heard.when)}" if heard.when else "feed not heard",
        " ".join([*silence, *others[:1], *more]) or None,
        (*silence, *others),
        tuple(ignored),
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
