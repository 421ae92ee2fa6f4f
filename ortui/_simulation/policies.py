"""The ways of running a day that `simulate` compares."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ortui._advice.advice import Forecast
from ortui._domain.decisions import adopt, after
from ortui._domain.errors import InputError, suggest
from ortui._domain.events import Event
from ortui._domain.view import View
from ortui._planning.one_room.options import first_option
from ortui._simulation.engine import Moment, Policy

NAMES = ("recorded", "in-order", "room", "periodic", "whole-day", "advised")
_NO_LIMIT = 24 * 3600.0


@dataclass(frozen=True)
class PolicyChoice:
    name: str
    seed: int = 0
    keep_rooms: bool = False
    times: tuple[int, ...] = (600, 720, 840)
    order: str = "file"
    """For `periodic`: file, reverse, latest, or room ids with commas between."""
    nodes: int = 50
    """For `whole-day`: a limit on each solve that, unlike a time limit, repeats exactly."""

    def __post_init__(self) -> None:
        if self.name not in NAMES:
            raise InputError(f"There is no policy '{self.name}'. {suggest(self.name, NAMES)}")

    @property
    def label(self) -> str:
        return "advised, rooms kept" if self.name == "advised" and self.keep_rooms else self.name

    def policy(self) -> Policy | None:
        acting: dict[str, Policy] = {
            "room": lambda moment: room_by_room(moment.view, moment.disturbed),
            "periodic": self._periodic,
            "whole-day": self._whole_day,
            "advised": self._advised,
        }
        return acting.get(self.name)

    def _periodic(self, moment: Moment) -> Iterable[Event]:
        view = moment.view
        if view.now not in self.times:
            return ()
        rooms = [room.id for room in view.day.rooms]
        if self.order == "latest":
            ends = {room: max((s.end for s in view.queue(room)), default=0) for room in rooms}
            rooms.sort(key=lambda room: view.day.room(room).close - ends[room])
        elif self.order == "reverse":
            rooms.reverse()
        elif self.order != "file":
            named = [view.day.room(name.strip()).id for name in self.order.split(",")]
            rooms = list(dict.fromkeys([*named, *rooms]))
        return room_by_room(view, rooms)

    def _whole_day(self, moment: Moment) -> Iterator[Event]:
        from ortui._planning.whole_day.mip.in_process import optimise_here

        view = moment.view
        if moment.disturbed and any(view.queues.values()):
            result = optimise_here(view, time_limit=_NO_LIMIT, nodes=self.nodes)
            waiting = (slot.id for slot in view.slots.values() if not slot.fixed)
            yield adopt(view, result.score.starts, also=waiting)

    def _advised(self, moment: Moment) -> Iterator[Event]:
        view = moment.view
        briefing = view.now == max(view.day.opens - view.site.timing.notice, 0)
        if (moment.disturbed or moment.news or briefing) and any(view.queues.values()):
            advice = Forecast(view, self.seed).advice(keep_rooms=self.keep_rooms)
            if advice.event:
                yield advice.event


def room_by_room(view: View, rooms: Iterable[str]) -> Iterator[Event]:
    """The paper's rule: each room in turn takes its option 1."""
    for room in rooms:
        if view.queues[room]:
            event = adopt(view, first_option(view, room), also=view.queues[room])
            view = after(view, event)
            yield event
