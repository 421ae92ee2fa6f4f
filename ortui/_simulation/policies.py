"""The ways of running a day that `simulate` compares."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ortui._advice.advice import advise
from ortui._advice.candidates import best_for_room, furthest_behind
from ortui._advice.explain.advised_instructions import instructions_for
from ortui._advice.explain.instructions import Instruction, InstructionKind, instructions_between
from ortui._advice.forecast.past_days import PastDays
from ortui._advice.replan import judge_for_replan, replan
from ortui._advice.search.candidate_moves import CHECK_EVERY
from ortui._advice.search.history import JUST_DECIDED, AdviceHistory
from ortui._advice.search.judge import AdviceInputs, Judge, Plan
from ortui._advice.search.moves import Move, ahead_of
from ortui._advice.search.scope import RoomMoves
from ortui._domain.errors import InputError, suggest
from ortui._domain.events.decisions import adopt, after, changes, decision, room_order
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._domain.model.day import Case
from ortui._domain.model.room import room_name
from ortui._domain.schedule.view import View
from ortui._planning.one_room.options import first_option
from ortui._planning.whole_day.best_so_far import Result
from ortui._planning.whole_day.problem import Limits
from ortui._simulation.engine import SimulatedMinute
from ortui._simulation.first_free import first_free

STUDIED = ("recorded", "in-order", "first-free", "room", "periodic", "whole-day", "advised")
NAMES = (*STUDIED, "candidates", "replan")
REPLAN_NODES = 1
_NO_LIMIT = 24 * 3600.0


@dataclass(frozen=True)
class PolicyChoice:
    """A policy's name and its settings."""

    name: str
    seed: int = 0
    keep_rooms: bool = False
    times: tuple[int, ...] = (600, 720, 840)
    order: str = "file"
    """For `periodic`: file, reverse, latest, or room ids with commas between."""
    nodes: int = 50
    """For `whole-day`: a limit on each solve that, unlike a time limit, repeats exactly."""
    keep_electives: bool = False
    delays: bool = False
    """Each case keeps its recorded gap and lateness."""

    def __post_init__(self) -> None:
        if self.name not in NAMES:
            raise InputError(f"There is no policy '{self.name}'. {suggest(self.name, NAMES)}")

    @property
    def label(self) -> str:
        if self.forecasts and self.keep_rooms:
            return f"{self.name}, rooms kept"
        if self.forecasts and self.keep_electives:
            return f"{self.name}, electives kept"
        return self.name

    @property
    def forecasts(self) -> bool:
        return self.name in ("advised", "candidates", "replan")

    @property
    def acts(self) -> bool:
        return self.name not in ("recorded", "in-order")


class GivenInstruction(NamedTuple):
    at: int
    instruction: Instruction
    reversal: bool
    """It sends a case back to a room that it had left."""


class _Decision(NamedTuple):
    event: Reschedule
    instructions: Iterable[Instruction] | None = None
    """None to work them out from the schedules."""


@dataclass
class Coordinator:
    """Runs one day under a policy, and keeps count of what it tells people."""

    choice: PolicyChoice
    past_days: PastDays = field(default_factory=PastDays)
    told: list[GivenInstruction] = field(default_factory=list)
    changes: int = 0
    """Summed over decisions: the cases whose start in force, or room, each one changed."""
    _left: dict[str, frozenset[str]] = field(default_factory=dict)
    _moved_at: dict[str, int] = field(default_factory=dict)
    _view: View | None = None

    def __call__(self, moment: SimulatedMinute) -> Iterator[Reschedule]:
        policies: dict[str, Callable[[SimulatedMinute], Iterable[_Decision]]] = {
            "first-free": self._first_free,
            "room": lambda moment: self._room_by_room(moment, moment.disturbed()),
            "periodic": self._periodic,
            "whole-day": self._whole_day,
            "advised": self._advised,
            "candidates": self._candidates,
            "replan": self._replan,
        }
        self._view = None
        for event, instructions in policies[self.choice.name](moment):
            before = self._latest(moment)
            self._view = view = after(before, event)
            self.changes += len(changes(before, view.in_force, view))
            if instructions is None:
                instructions = instructions_between(before, view)
            for instruction in instructions:
                self._tell(instruction, before)
            yield event

    def _tell(self, instruction: Instruction, before: View) -> None:
        home = before.day.case(instruction.case).room
        left = self._left.get(instruction.case, frozenset())
        self.told.append(
            GivenInstruction(before.now, instruction, instruction.room in left - {home})
        )
        if home and instruction.room != home:
            self._left[instruction.case] = left | {home}
        if instruction.room != home:
            self._moved_at[instruction.case] = before.now

    def _latest(self, moment: SimulatedMinute) -> View:
        """The view after this minute's decisions so far."""
        return self._view or moment.view()

    def _first_free(self, moment: SimulatedMinute) -> Iterator[_Decision]:
        if not moment.news:
            return
        view = moment.view()
        new = [case.id for case in view.day.cases if _is_new(case, moment.now)]
        for place, name in enumerate(new):
            event, instruction = first_free(self._latest(moment), name, set(new[place + 1 :]))
            yield _Decision(event, [instruction])

    def _room_by_room(self, moment: SimulatedMinute, rooms: Iterable[str]) -> Iterator[_Decision]:
        """The paper's rule: each room in turn takes its option 1."""
        for room in rooms:
            view = self._latest(moment)
            if view.queues[room]:
                yield _Decision(adopt(view, first_option(view, room), also=[room]))

    def _periodic(self, moment: SimulatedMinute) -> Iterable[_Decision]:
        if moment.now not in self.choice.times:
            return ()
        view, order = moment.view(), self.choice.order
        rooms = [room.id for room in view.day.rooms]
        if order == "latest":
            ends = {room: max((s.end for s in view.queue(room)), default=0) for room in rooms}
            rooms.sort(key=lambda room: view.day.room(room).close - ends[room])
        elif order == "reverse":
            rooms.reverse()
        elif order != "file":
            named = [view.day.room(name.strip()).id for name in order.split(",")]
            rooms = list(dict.fromkeys([*named, *rooms]))
        return self._room_by_room(moment, rooms)

    def _whole_day(self, moment: SimulatedMinute) -> Iterator[_Decision]:
        from ortui._planning.whole_day.mip.in_process import optimise_here

        if moment.disturbed() and any((view := moment.view()).queues.values()):
            result = optimise_here(view, time_limit=_NO_LIMIT, nodes=self.choice.nodes)
            yield _Decision(adopt(view, result.score.starts, also=view.queues))

    def _inputs(self, now: int) -> AdviceInputs:
        choice = self.choice
        electives = not (choice.keep_rooms or choice.keep_electives)
        recent = (name for name, at in self._moved_at.items() if at > now - JUST_DECIDED)
        history = AdviceHistory(rooms_left=self._left, just_decided=frozenset(recent))
        room_moves = RoomMoves(electives, emergencies=not choice.keep_rooms)
        # This coordinator places every emergency, whatever was done on the earlier days.
        past_days = replace(self.past_days, emergencies_wait_their_turn=False)
        return AdviceInputs(lambda: past_days, history, room_moves, choice.seed)

    def _advised(self, moment: SimulatedMinute) -> Iterator[_Decision]:
        """Follow all the advice at once, and confirm each new emergency that it leaves be."""
        due = moment.news or moment.now % CHECK_EVERY == 0
        if not (due and (any(moment.view().queues.values()) or moment.view().unplaced)):
            return
        advice = advise(moment.view(), self._inputs(moment.now), afresh=True)
        if advice.plan.event:
            yield _Decision(advice.plan.event, advice.instructions)
        told = {each.case for each in advice.instructions}
        for name in sorted(advice.judge.planner.to_place - advice.judge.planner.roomless - told):
            yield _confirmed(self._latest(moment), name)

    def _candidates(self, moment: SimulatedMinute) -> Iterator[_Decision]:
        yield from self._first_free(moment)
        if moment.now in self.choice.times and any(self._latest(moment).queues.values()):
            judge = Judge(self._latest(moment), self._inputs(moment.now))
            room = furthest_behind(judge.present.times)
            yield from _if_better(judge, best_for_room(judge, room).best)

    def _replan(self, moment: SimulatedMinute) -> Iterator[_Decision]:
        from ortui._planning.whole_day.mip.in_process import optimise_here

        def solver(view: View, limits: Limits) -> Result:
            return optimise_here(view, time_limit=_NO_LIMIT, limits=limits, nodes=REPLAN_NODES)

        yield from self._first_free(moment)
        if moment.now in self.choice.times and any(self._latest(moment).queues.values()):
            judge = judge_for_replan(self._latest(moment), self._inputs(moment.now))
            *_, best = replan(judge, solver)
            yield from _if_better(judge, best)


def _if_better(judge: Judge, plan: Plan) -> Iterator[_Decision]:
    if plan.event and plan.beats(judge.present):
        yield _Decision(plan.event, instructions_for(judge, plan))


def _confirmed(view: View, name: str) -> _Decision:
    """An emergency's placing, just where it stands."""
    room = view.slots[name].case.room
    order = room_order(view.queue(room), keep_spacing=True)
    move = Move(name, room, ahead_of({room: order}, room, name), view.slots[name].intended)
    words = f"Keep {name} in {room_name(room)}"
    instruction = Instruction(move, InstructionKind.PLACE, words, "no place is better", stays=True)
    return _Decision(decision(view, {room: order}), [instruction])


def _is_new(case: Case, now: int) -> bool:
    """Whether an unaided coordinator places it now: it has no room, or has just become known."""
    if case.block or not case.waiting:
        return False
    unblocked = case.intended is None and any(block.until == now for block in case.blocks)
    return case.unplaced or (case.emergency and (case.arrived == now or unblocked))
