"""Whether the feed can be trusted just now, in words."""

import datetime as dt
from typing import NamedTuple

from ortui._domain.day import Day
from ortui._files.feed_status import Heard

_REFUSALS_SHOWN_FOR = 12 * 3600


class FeedStatus(NamedTuple):
    words: str
    warning: str | None
    refusals: tuple[str, ...]
    """Each that nobody has acknowledged, with its time, newest first."""


def feed_status(heard: Heard, day: Day, now: float, acknowledged: float) -> FeedStatus:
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
    """Silence counts only while there is work that should be making news."""
    minute, limit = day.clock.elapsed(now), day.site.feed.silence
    unfinished = [case for case in day.cases if case.actual_end is None and case.cancelled is None]
    if not limit or not unfinished:
        return False
    begins = min(case.reference for case in unfinished)
    ends = [room.close for room in day.rooms]
    ends += [
        (case.actual_start or case.reference) + case.expected + 2 * limit for case in unfinished
    ]
    started = any(case.actual_start is not None for case in unfinished)
    quiet_since = day.clock.elapsed(heard) if started else max(day.clock.elapsed(heard), begins)
    return quiet_since + limit <= minute <= max(ends)
