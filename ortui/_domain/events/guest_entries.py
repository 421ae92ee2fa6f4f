"""An entry about a guest belongs in its own day's journal, in that day's ids and times."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from ortui._domain.errors import RefusedError
from ortui._domain.events.any_event import AnyEvent
from ortui._domain.events.kinds.base import CaseEvent
from ortui._domain.events.kinds.case_news import EmergencyArrives, SurgeonChanges
from ortui._domain.events.kinds.edits import AddCase, EditCase
from ortui._domain.events.kinds.hold_ups import NotReadyUntil
from ortui._domain.events.kinds.journal_notes import CallMade, CarryOver, SetAside
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._domain.events.suite import Guest
from ortui._domain.model.case_times import with_times

_AboutOneCase = CaseEvent | CarryOver | CallMade | SetAside


class Parts(NamedTuple):
    own: AnyEvent | None
    """What is left for the board's own day."""
    elsewhere: list[tuple[Guest, AnyEvent]]


def by_journal(event: AnyEvent, guests: Mapping[str, Guest]) -> Parts:
    if isinstance(event, Reschedule) and (named := sorted(event.case_ids & guests.keys())):
        own = _only(event, {name: name for name in event.case_ids - guests.keys()}, 0)
        parts: list[tuple[Guest, AnyEvent]] = [
            (guest, _only(event, {guest.name: guest.case.id}, guest.offset))
            for guest in (guests[name] for name in named)
        ]
        return Parts(own if own.case_ids else None, parts)
    if isinstance(event, AddCase | EmergencyArrives):
        return Parts(event, [])
    if isinstance(event, _AboutOneCase) and (guest := guests.get(event.case)):
        return Parts(None, [(guest, _at_home(replace(event, case=guest.case.id), guest))])
    return Parts(event, [])


def _only(event: Reschedule, ids: Mapping[str, str], offset: int) -> Reschedule:
    """The part that is about these cases. `ids` gives each one's id in its journal."""
    starts = {ids[name]: start for name, start in event.starts.items() if name in ids}
    return Reschedule(
        event.at - offset,
        {name: None if start is None else max(start - offset, 0) for name, start in starts.items()},
        {ids[name]: room for name, room in event.rooms.items() if name in ids},
        {ids[name]: pinned for name, pinned in event.pins.items() if name in ids},
    )


def _at_home(event: AnyEvent, guest: Guest) -> AnyEvent:
    def own_time(minute: int) -> int:
        if minute < guest.offset:
            raise RefusedError(
                f"{guest.name} is on the list of {guest.home.date}. Give a later time."
            )
        return minute - guest.offset

    match event:
        case EditCase():  # its time only says when it was entered
            at = max(event.at - guest.offset, 0)
            return replace(event, at=at, fields=with_times(event.fields, own_time))
        case NotReadyUntil():
            event = replace(event, until=own_time(event.until))
        case CallMade():
            event = replace(event, said=event.said.shifted(-guest.offset))
        case SurgeonChanges() if event.rest_of_list:
            raise RefusedError(
                f"{guest.name} is on the list of {guest.home.date}. Change its surgeon alone, "
                "and all the others from one of today's cases."
            )
    return replace(event, at=own_time(event.at))
