"""Each time at which teams go home, and the rooms that will not have finished by then."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ortui._advice.forecast.expected_times import ExpectedTimes
from ortui._domain.model.clock import hhmm
from ortui._domain.model.room import room_name
from ortui._domain.model.site import count_at
from ortui._reports.styled_text import count, listed
from ortui._reports.wording.team_shortages import team_shortages

_WORTH_NAMING = 0.2
"""A room that is expected to have finished is still named, from this chance that it has not."""


class Unfinished(NamedTuple):
    room: str
    end: int
    """As expected."""
    chance: float
    """The share of futures in which it has work left at the fall."""


class StaffFall(NamedTuple):
    at: int
    team: str
    """What a team is called: the id of the equipment that every case needs."""
    teams: int
    """How many are left from then on."""
    rooms: list[Unfinished]
    """Those expected to have work left, then those that may well have."""
    short: int
    """How many teams must stay beyond their time, if no case is to wait."""
    verdict: str

    def to_json(self) -> dict[str, Any]:
        rooms = [each._asdict() | {"end": hhmm(each.end)} for each in self.rooms]
        return self._asdict() | {"at": hhmm(self.at), "rooms": rooms}


def staff_falls(times: ExpectedTimes) -> list[StaffFall]:
    """The falls in the teams' rosters or, at a site with none, the rooms' closing times."""
    rostered = any(item.all_cases for item in times.view.site.equipment)
    falls = _roster_falls if rostered else _closing_times
    return sorted(falls(times), key=lambda fall: fall.at)


def _unfinished(times: ExpectedTimes, minute: int) -> list[Unfinished]:
    rooms = (
        Unfinished(room, times.room_end(room) or 0, times.chance_of_work_after(room, minute))
        for room in times.room_forecasts
    )
    named = (each for each in rooms if each.end > minute or each.chance >= _WORTH_NAMING)
    return sorted(named, key=lambda each: each.end <= minute)


def _names(rooms: list[str]) -> str:
    return listed(list(map(room_name, rooms)), most=8)


def _roster_falls(times: ExpectedTimes) -> Iterator[StaffFall]:
    view = times.view
    shortages = {(each.item, each.at): each for each in team_shortages(times)}
    for item in (item for item in view.site.equipment if item.all_cases):
        minutes = {at for name, at in shortages if name == item.id}
        minutes |= {t for t, n in item.count if t > view.now and n < count_at(item.count, t - 1)}
        for minute in minutes:
            teams, rooms = count_at(item.count, minute), _unfinished(times, minute)
            late = [each.room for each in rooms if each.end > minute]
            short, verdict = 0, f"{count(teams, item.id)} left, and no room with work"
            if shortage := shortages.get((item.id, minute)):
                short, verdict = len(shortage.rooms) - teams, shortage.words
            elif len(late) > teams:
                verdict = f"{count(len(late), 'room')} with work must take turns with "
                verdict += count(teams, item.id)
            elif late:
                verdict = f"{count(teams, item.id)} left, which is enough: relieve anyone going "
                verdict += f"off in {_names(late)}"
            yield StaffFall(minute, item.id, teams, rooms, short, verdict)


def _closing_times(times: ExpectedTimes) -> Iterator[StaffFall]:
    """Each room is taken to have one team, which goes home when it closes."""
    view = times.view
    minutes = {room.close for room in view.day.rooms if room.close > view.now}
    if any(view.day.room(room).close <= view.now for room in times.room_forecasts):
        minutes.add(view.now)

    for minute in minutes:
        rooms = _unfinished(times, minute)
        busy = [each.room for each in rooms if each.end > minute]
        staffed = [room.id for room in view.day.rooms if room.open <= minute < room.close]
        closed = [room for room in busy if view.day.room(room).close <= minute]
        idle = [room for room in staffed if room not in busy]

        verdict = "every room that closes is expected to have finished"
        if closed:
            verdict = f"{_names(closed)} must stay on"
        if closed and idle:
            verdict += f", or be relieved from {_names(idle)}"
        yield StaffFall(
            minute, "team", len(staffed), rooms, max(len(closed) - len(idle), 0), verdict
        )
