"""In words: what other days have left open, and what is out of use."""

import datetime as dt
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ortui._domain.events.kinds.resource_news import PersonLate, RoomOutOfUse
from ortui._domain.events.open_work import OtherDay, Outage
from ortui._domain.model.clock import LAST_MINUTE, WallClock, short_date
from ortui._domain.model.day import Case
from ortui._domain.model.room import room_name
from ortui._reports.styled_text import count, listed


class LeftOver(NamedTuple):
    """A case of an earlier day that was never started, or never ended."""

    case: Case
    date: dt.date
    lasting_name: str
    """For an entry: its name on the board can change while a menu is open."""

    @property
    def lacks(self) -> str:
        return "never ended" if self.case.running else "never started"

    @property
    def question(self) -> str:
        if self.case.running:
            return "no end is recorded. When did it end?"
        return "never started. Cancel it, give it a room today, record its times, or set it aside?"


def left_over_summary(left: Sequence[LeftOver]) -> str:
    dates = {each.date for each in left}
    when = short_date(dates.pop()) if len(dates) == 1 else "earlier days"
    return f"Left from {when}: {unfinished(each.case for each in left)}."


def unfinished(cases: Iterable[Case]) -> str:
    cases, parts = list(cases), []
    if waiting := [case.id for case in cases if case.waiting]:
        parts.append(f"{listed(waiting)} still waiting")
    if running := [case.id for case in cases if case.running]:
        parts.append(f"no end recorded for {listed(running)}")
    return "; ".join(parts)


def unreadable_words(dates: Sequence[dt.date]) -> str:
    """Empty if there are none."""
    if not dates:
        return ""
    days = listed([short_date(date) for date in dates])
    return f"{days} cannot be read, so a patient who is still waiting or running may be missing."


def backlog_words(dates: Sequence[dt.date]) -> str:
    """Empty if there are none."""
    if not dates:
        return ""
    return (
        f"Calls or electives are still open on {count(len(dates), 'older day')}, from "
        f"{dates[0]}. They are shown as later ones are closed."
    )


def open_work_words(day: OtherDay, minute: int) -> str:
    """What a day has open at one of its own minutes, however late; empty if nothing."""
    still_open = [case for case, until in day.cases if until > minute]
    parts = [unfinished(case for case in still_open if case.id not in day.told.removed)]
    if unheard := [case.id for case in still_open if day.told.is_off_unheard(case)]:
        parts.append(f"{count(len(unheard), 'call')} not made, about {listed(unheard)}")
    return "; ".join(filter(None, parts))


def outage_words(outage: Outage, clock: WallClock, now: int) -> str:
    until = f"until {clock.show(outage.until)}"
    if isinstance(outage, PersonLate):
        return f"{outage.role.capitalize()} {outage.person} is late {until}."
    since = f"from {clock.show(outage.begin)} " if outage.begin > now else ""
    if isinstance(outage, RoomOutOfUse):
        return f"{room_name(outage.room)} is out of use {since}{until}."
    if outage.until == LAST_MINUTE:
        until = "for the rest of the day"
    return f"{outage.item}: {outage.count} out of use {since}{until}."
