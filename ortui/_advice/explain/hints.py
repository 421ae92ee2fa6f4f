"""What is worth knowing but is not advised: moves that can wait, or that no room group allows."""

from collections.abc import Iterable
from typing import NamedTuple

from ortui._advice.explain.instructions import known_as
from ortui._advice.explain.losers import against
from ortui._advice.forecast.comparison import Comparison
from ortui._advice.forecast.forecast import LONG_OVERTIME
from ortui._advice.search.candidate_moves import SOON, CandidateMoves
from ortui._advice.search.judge import Judge, Plan
from ortui._advice.search.moves import Move
from ortui._advice.search.provisional_rooms import PLACE_AHEAD, next_gap
from ortui._advice.search.scope import A_GLANCE, Scope
from ortui._advice.search.search import Search
from ortui._domain.model.day import NO_ROOM, Case
from ortui._domain.model.room import room_name
from ortui._domain.schedule.slot import ready_time
from ortui._domain.schedule.view import View

WORTH_A_HINT = 5
"""A move that is not advised is mentioned if it earns its call, and so many more."""
BARRED_HINT_MINUTES = range(-45, 15)
"""A barred move is mentioned only this near the planned start of a room's last case."""


class MoveHint(NamedTuple):
    room: str
    """Where its case is now."""
    words: str


def _overrunning(advised: Plan) -> list[str]:
    times = advised.times
    return [room for room in times.view.queues if times.overtime(room) >= LONG_OVERTIME]


def with_what_can_wait(judge: Judge, advised: Plan) -> Plan:
    """The advice, and the best later move for its losers or for a room that is far over."""
    view = advised.times.view
    cases = {name for room in _overrunning(advised) for name in view.queues[room]}
    losers = Comparison(judge.present.times, advised.times).losers
    cases |= {loser.id for loser in losers if loser.kind == "case"}
    return _one_more(judge, advised, cases, any_room=False)


def _one_more(judge: Judge, advised: Plan, cases: set[str], *, any_room: bool) -> Plan:
    electives = frozenset(name for name in cases if not judge.view.day.case(name).emergency)
    if not electives:
        return advised
    scope = Scope(cap=1, budget=A_GLANCE, cases=electives, any_room=any_room)
    found = Search(judge, scope, advised).run()
    return found if advised.cost - found.cost > WORTH_A_HINT * judge.prices.usual else advised


def later_hints(judge: Judge, advised: Plan, whole: Plan) -> list[MoveHint]:
    """For the moves of the `whole` plan that are not due yet."""
    view = judge.view
    hints = []
    candidates = CandidateMoves(judge, advised.played.orders, advised.timeline)
    for move in whole.moves_beyond(advised):
        notice = view.site.timing.notice if move.not_before < view.slots[move.case].position else 0
        latest = min(candidates.start_of(move) - notice, advised.timeline.starts[move.case])
        when = view.day.clock.show(max(latest - SOON, view.now + SOON) // 5 * 5)
        hints.append(_hint(advised, whole, move, f"That can wait until about {when}."))
    return hints


def last_cases_far_over(plan: Plan) -> list[Case]:
    view = plan.times.view
    return [view.queue(room)[-1].case for room in _overrunning(plan) if view.queues[room]]


def timely_barred_hints(judge: Judge, advised: Plan) -> list[MoveHint]:
    """The advice comes unasked, so it speaks only as a room's last case draws near."""
    now = judge.view.now
    last_cases = last_cases_far_over(advised)
    near = [case for case in last_cases if now - case.reference in BARRED_HINT_MINUTES]
    return barred_hints(judge, advised, near)


def barred_hints(judge: Judge, advised: Plan, among: Iterable[Case]) -> list[MoveHint]:
    """For one of these cases, if a room that it is not allowed would help."""
    view = advised.times.view
    cases = {case.id for case in among if len(view.day.allowed_rooms(case)) < len(view.queues)}
    found = _one_more(judge, advised, cases, any_room=True)
    hints = []
    for move in found.moves_beyond(advised):
        case = view.day.case(move.case)
        if move.room not in (case.room, *view.day.allowed_rooms(case)):
            rule = f"The rooms listed for {case.id} do not allow it."
            hints.append(
                _hint(advised, found, move, rule if case.rooms else "No room group allows it.")
            )
    return hints


def _hint(advised: Plan, longer: Plan, move: Move, why_not: str) -> MoveHint:
    """In minutes only: a clock time would be a second one for the same case."""
    case = advised.times.view.day.case(move.case)
    change = Comparison(advised.times, longer.times)
    words = f"Moving {known_as(case)} to {room_name(move.room)} would help"
    if move.room == case.room:
        words = f"Another time for {known_as(case)} in {room_name(move.room)} would help"
    if gain := change.best_gain():
        words += f": {gain.words}"
    if change.losers:
        words += f", but {against(change.losers, longer.times)}"
    return MoveHint(case.room, f"{words}. {why_not}")


def place_later_hint(view: View, name: str) -> MoveHint:
    """Why an unplaced emergency has no instruction yet, and when it will."""
    case, show = view.day.case(name), view.day.clock.show
    ready = ready_time(view.day, case)
    words = f"{known_as(case)} is not ready until {show(ready)}"
    words += f": choose its room at about {show(ready - PLACE_AHEAD)}."
    if rooms := view.day.allowed_rooms(case):
        room = min(rooms, key=lambda room: (next_gap(view, room, ready), len(view.queues[room])))
        words += f" For now, {room_name(room)} looks likeliest."
    return MoveHint(NO_ROOM, words)
