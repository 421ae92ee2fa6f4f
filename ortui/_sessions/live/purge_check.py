"""Whether deleting some days would be a slip."""

import datetime as dt
import time
from collections.abc import Iterable, Iterator

from ortui._domain.errors import OrtuiError
from ortui._domain.model.clock import DAY, LAST_MINUTE
from ortui._reports.styled_text import listed
from ortui._sessions.live.left_from_yesterday import waiting_tonight
from ortui._storage.days.day_store import DayStore
from ortui._storage.upkeep.old_days import OldDay


def reasons_to_keep(days: Iterable[OldDay], before: dt.date, today: dt.date) -> Iterator[str]:
    """A sentence for each sign that a purge would take a day that is still in use."""
    if before > today:
        yield f"--before {before} would take today, {today}."
    for old in days:
        if not 0 <= (today - old.date).days <= LAST_MINUTE // DAY or not old.path.exists():
            continue
        try:
            day = DayStore(old.path, patience=3).read().merged
        except OrtuiError as error:
            yield f"A case of {old.date} may still be running: {error.message}"
            continue
        now = day.clock.elapsed(time.time())
        started = (case for case in day.cases if case.actual_start is not None)
        if running := [c.id for c in started if c.actual_end is None or c.actual_end > now]:
            yield f"{old.date} has {listed(running)} still running."
        if now < LAST_MINUTE and (waiting := waiting_tonight(day)):
            yield f"{old.date} has {listed(waiting)} still waiting."
