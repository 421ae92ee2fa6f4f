"""The falls in staff at which more rooms have work than there are teams."""

from typing import Any, NamedTuple

from ortui._advice.forecast.expected_times import ExpectedTimes
from ortui._domain.model.clock import hhmm
from ortui._domain.model.room import room_name
from ortui._domain.model.site import Equipment, count_at
from ortui._domain.schedule.shared_resources import Resource
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View
from ortui._reports.styled_text import count, listed

MOST_NAMED = 6


class TeamShortage(NamedTuple):
    """At one minute. A team is any equipment that every case needs."""

    item: str
    at: int
    teams: int
    rooms: tuple[str, ...]
    """Those with work then, if no case waited for a team. The first has most left to decide."""
    words: str

    def to_json(self) -> dict[str, Any]:
        return self._asdict() | {"at": hhmm(self.at), "rooms": list(self.rooms)}


def team_shortages(expected: ExpectedTimes) -> list[TeamShortage]:
    """Each shortage now, or at a fall in staff still to come; the earliest first.

    The futures hold back a case that would have no team, which would hide the shortage until
    too late. So this counts the rooms that have work, if no case waited for a team.
    """
    view, shortages = expected.view, []
    for item in (item for item in view.site.equipment if item.all_cases and view.timed):
        falls = [
            t for t, teams in item.count if t > view.now and teams < count_at(item.count, t - 1)
        ]
        for minute in (view.now, *falls):
            at_work = _at_work(expected, item, minute)
            if len(at_work) > count_at(item.count, minute):
                shortages.append(_shortage(view, item, minute, at_work))
    return sorted(shortages, key=lambda shortage: shortage.at)


def _at_work(times: ExpectedTimes, team: Equipment, minute: int) -> list[Slot]:
    """Each room's case at that minute, those not yet started first."""
    view = times.view
    running = [slot for slot in view.slots.values() if slot.in_progress and slot.end > minute]
    if minute == view.now:
        return running
    waiting = []
    for room in view.queues:
        starts = times.starts_with_enough(Resource("equipment", team.id), room)
        for slot, start in zip(view.queue(room), starts, strict=True):
            # A room that is turning over still needs its team.
            if start - times.usual_turnover <= minute < start + slot.duration:
                waiting.append(slot)
                break
    return list({slot.case.room: slot for slot in (*waiting, *running)}.values())


def _shortage(view: View, item: Equipment, minute: int, at_work: list[Slot]) -> TeamShortage:
    teams, rooms = count_at(item.count, minute), tuple(slot.case.room for slot in at_work)
    not_started = [slot.id for slot in at_work if not slot.in_progress]
    when = "now" if minute == view.now else f"at {view.day.clock.show(minute)}"
    verb = "are running" if minute == view.now else "will be running"
    words = f"{count(len(rooms), 'room')} {'would be running' if not_started else verb} {when}, "
    words += f"with {count(teams, item.id)}: "
    if (must_stay := len(rooms) - len(not_started) - teams) > 0:
        started = listed([room_name(s.case.room) for s in at_work if s.in_progress], MOST_NAMED)
        words += f"{must_stay} more must stay, for {started}"
    else:
        could_wait = listed(not_started, MOST_NAMED)
        words += f"keep {len(rooms) - teams} more on, or some of {could_wait} must wait"
    return TeamShortage(item.id, minute, teams, rooms, words)
