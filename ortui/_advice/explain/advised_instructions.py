"""Puts a plan's moves into words, each with its gain and its share of the losers."""

from typing import NamedTuple

from ortui._advice.explain import summaries
from ortui._advice.explain.deadline_remedies import DeadlineRemedies
from ortui._advice.explain.instructions import (
    Instruction,
    InstructionKind,
    known_as,
    lateness_words,
    position,
)
from ortui._advice.explain.losers import against
from ortui._advice.explain.reasons import Reason
from ortui._advice.explain.summaries import Action
from ortui._advice.forecast.comparison import WORTH_TELLING, Comparison, Loser
from ortui._advice.forecast.expected_times import SMALL_SHIFT
from ortui._advice.search.judge import Judge, Plan
from ortui._advice.search.moves import Move, Moves, excluding
from ortui._domain.model.room import room_name
from ortui._domain.schedule.start_rule import urgency

MOST_WEIGHED = 12
"""In a plan of more moves, none is weighed apart from the others."""
LONGEST_MOVE = 50
"""In characters. With longer names, the room that the case leaves gives way to the gain."""


def instructions_for(judge: Judge, plan: Plan) -> tuple[Instruction, ...]:
    """The most urgent first, and then the soonest."""
    if not plan.moves:
        return ()
    slots = plan.times.view.slots

    def rank(move: Move) -> tuple[int, bool, int]:
        slot = slots[move.case]
        return urgency(slot), not slot.case.emergency, slot.position

    moves = tuple(sorted(plan.moves, key=rank))
    return tuple(map(_Wording(judge, plan, moves).instruction, moves))


class _Step(NamedTuple):
    """The plans just before and after one move is made. So the moves' gains add up."""

    before: Plan
    after: Plan

    @property
    def change(self) -> Comparison:
        return Comparison(self.before.times, self.after.times)


def _steps(judge: Judge, plan: Plan, moves: Moves) -> dict[Move, _Step]:
    if len(moves) > MOST_WEIGHED:
        return dict.fromkeys(moves, _Step(judge.present, plan))
    # Each is made in the plan's own order, in which a move follows the case that it names.
    so_far = []
    for count in range(len(moves)):
        made = moves[:count]
        so_far.append(tuple(move for move in plan.moves if move in made))
    judge.plans(so_far)
    plans = [*(judge.plan(each) or judge.present for each in so_far), plan]
    return {move: _Step(plans[place], plans[place + 1]) for place, move in enumerate(moves)}


class _Wording:
    def __init__(self, judge: Judge, plan: Plan, moves: Moves) -> None:
        self.judge = judge
        self.planner = judge.planner
        self.plan = plan
        self.expected = judge.present.times
        self.followed = plan.times
        self.day = judge.view.day
        self.show = self.day.clock.show

        self.steps = _steps(judge, plan, moves)
        self.effects = {move: step.change for move, step in self.steps.items()}

        self.losers: dict[Move, list[Loser]] = {move: [] for move in plan.moves}
        self.shared: set[Loser] = set()
        self.all_losers = Comparison(self.expected, self.followed).losers
        for loser in self.all_losers:
            causes = self._causes_of(loser)
            for move in causes:
                self.losers[move].append(loser)
            if len(causes) > 1:
                self.shared.add(loser)

    def _causes_of(self, loser: Loser) -> list[Move]:
        """The move that adds most to this loss, and each other that adds enough to tell.

        A move into the loser's room need only add a minute, and always tells that room's overtime.
        """
        room = loser.id
        if loser.kind == "case":
            room = self.followed.view.slots[loser.id].case.room
        adds = {move: effect.loss_of(loser) for move, effect in self.effects.items()}
        most = max(adds, key=lambda move: (adds[move], move.room == room))

        causes = []
        for move, minutes in adds.items():
            least = WORTH_TELLING if len(adds) <= MOST_WEIGHED else loser.minutes + 1
            if move.room == room != self.day.case(move.case).room:
                least = 0 if loser.kind == "room" else 1
            if move == most or minutes >= least:
                causes.append(move)
        return causes

    def instruction(self, move: Move) -> Instruction:
        in_place = self.planner.keeps_its_place(move, excluding(self.plan.moves, move.case))
        kind = self._kind(move, in_place=in_place)
        stays = kind is InstructionKind.PLACE and in_place
        return Instruction(
            move=move,
            kind=kind,
            words=self._words(move, kind, stays=stays),
            why=self._why(move, kind, stays=stays),
            gain=self.steps[move].before.played.cost - self.steps[move].after.played.cost,
            stays=stays,
            start=self.followed.view.slots[move.case].position,
            against=against(self.losers[move], self.followed, self.shared),
            losers=tuple(self.losers[move]),
            warning=self._warning(move.case),
            short=self._summary(move, kind, stays=stays),
        )

    def _kind(self, move: Move, *, in_place: bool) -> InstructionKind:
        if move.case in self.planner.to_place:
            return InstructionKind.PLACE
        if not in_place:
            return InstructionKind.MOVE
        return InstructionKind.HOLD if self.planner.holds(move) else InstructionKind.EARLY

    def _ahead(self, move: Move) -> str | None:
        queue = self.followed.view.queues[move.room]
        place = queue.index(move.case)
        return queue[place - 1] if place else None

    def _words(self, move: Move, kind: InstructionKind, *, stays: bool) -> str:
        case, room, ahead = self.day.case(move.case), room_name(move.room), self._ahead(move)
        name = known_as(case)
        if kind is InstructionKind.PLACE and case.emergency and case.deadline is None:
            name = known_as(case, "no urgency given")
        if not case.unplaced and case.room != move.room:
            return f"Move {name} from {room_name(case.room)} to {position(move.room, ahead)}"
        if kind is InstructionKind.PLACE:
            return f"{'Keep' if stays else 'Place'} {name} in {position(move.room, ahead)}"
        if kind is InstructionKind.MOVE:
            return f"Do {name} {f'after {ahead}' if ahead else 'next'} in {room}"
        if kind is InstructionKind.HOLD:
            return f"Hold {name} in {room} until {self.show(move.not_before)}"
        if self._is_sent_for_early(move):
            return f"Send for {name} early, to {room}"
        return f"Let {name} start as soon as {room} is free"

    def _is_sent_for_early(self, move: Move) -> bool:
        case = self.day.case(move.case)
        return not (case.on_the_way or case.emergency) and move.not_before < case.reference

    def _why(self, move: Move, kind: InstructionKind, *, stays: bool) -> str:
        reason = Reason(move.case, self.expected, self.followed, self.effects[move])
        if move.case in self.judge.rooms_to_open:
            return f"if no room is opened, {reason.start(move.case)}"
        if stays:
            return reason.start(move.case)
        said = [reason.words(with_own_start=kind is not InstructionKind.HOLD)]
        starts_sooner = self.effects[move].later_by(move.case) <= -WORTH_TELLING
        if not (reason.gain or starts_sooner or kind is InstructionKind.PLACE):
            said += filter(None, [summaries.quiet_gain(*self.steps[move])])
        changes_rooms = move.room != self.day.case(move.case).room
        if changes_rooms and (kind is InstructionKind.MOVE or self.followed.overtime(move.room)):
            said += reason.receiving_room(move.room)
        return "; ".join(said)

    def _summary(self, move: Move, kind: InstructionKind, *, stays: bool) -> str:
        case = self.day.case(move.case)
        gain = ""
        if not (stays or case.unplaced):
            gain = summaries.net_gain(*self.steps[move], case)
        sooner = -Comparison(self.expected, self.followed).later_by(move.case)
        if case.emergency and sooner >= WORTH_TELLING and not self._is_about_a_deadline(move):
            gain = f"emergency {sooner} min sooner"  # as its own two times say
        elif sooner <= -SMALL_SHIFT and self.effects[move].later_by(move.case) <= -WORTH_TELLING:
            gain = "limits its delay"  # an instruction above has put it back further
        if kind is InstructionKind.PLACE and case.deadline is not None and not gain:
            gain = f"must start by {self.show(case.deadline)}"

        others = [loser for loser in self.losers[move] if loser[:2] != ("case", move.case)]
        # Its line shows its old and new start, so its own loss is said whatever caused it.
        own = [loser for loser in self.all_losers if loser[:2] == ("case", move.case)]
        losers = sorted([*others, *own], key=lambda each: (each.kind == "room", -each.minutes))
        loser = summaries.worst_loser(losers, self.effects[move])
        late = self._late(move.case)
        if losers and late:  # the page's first line has it in full, and the loser must fit
            late = f"Misses its deadline{self._by_how_much(move.case)}."
        to_open = self._to_open(move.case) or summaries.team_needed(self.judge.view, move.room)
        cautions = [late, to_open, loser]
        cautions.append(summaries.thing_to_check(self.followed, move.case))
        action = self._action(move, kind, stays=stays)
        return summaries.summary(action, case, gain, list(filter(None, cautions)))

    def _is_about_a_deadline(self, move: Move) -> bool:
        step = self.steps[move]
        return step.after.minutes_late < step.before.minutes_late

    def _action(self, move: Move, kind: InstructionKind, *, stays: bool) -> Action:
        case, room, ahead = self.day.case(move.case), room_name(move.room), self._ahead(move)
        old, new = self.expected.start(move.case), self.followed.start(move.case)
        when = "" if new is None else f" at {self.show(new)}"
        if new == self.judge.view.now:
            when = " now"
        extras = []
        if old is not None and new is not None and abs(old - new) >= SMALL_SHIFT:
            extras.append(f"(was {self.show(old)})")

        turn = f"after {ahead}" if ahead else "next"
        if kind is InstructionKind.HOLD:
            extras = (
                [] if new is None or new - move.not_before < SMALL_SHIFT else [f"(starts{when})"]
            )
            return Action(
                f"Hold {case.id}", f"in {room} until {self.show(move.not_before)}", extras
            )
        if kind is InstructionKind.EARLY:
            verb = "Send early for" if self._is_sent_for_early(move) else "Release"
            return Action(f"{verb} {case.id}", f"{room}{when}", extras)
        if case.room == move.room:
            return Action(
                f"{'Keep' if stays else 'Do'} {case.id}", f"{turn} in {room}{when}", extras
            )
        if len(self.followed.view.queues[move.room]) > 1 and new != self.judge.view.now:
            extras.append(turn if ahead else "as next")
        if case.unplaced:
            return Action(f"Place {case.id}", f"in {room}{when}", extras)
        where = f"{room_name(case.room)} > {room}{when}"
        if len(case.id + where) > LONGEST_MOVE:
            where = f"to {room}{when}"
        return Action(f"Move {case.id}", where, extras)

    def _late(self, name: str) -> str:
        deadline, start = self.day.case(name).deadline, self.followed.start(name)
        if deadline is None or (start is not None and start <= deadline):
            return ""
        return f"{name} will miss its {self.show(deadline)} deadline{self._by_how_much(name)}."

    def _by_how_much(self, name: str) -> str:
        deadline, start = self.day.case(name).deadline, self.followed.start(name)
        if deadline is None or start is None:
            return ""
        return f" by {lateness_words(start - deadline)}"

    def _to_open(self, name: str) -> str:
        closed = self.judge.rooms_to_open.get(name)
        return closed.offer(self.judge.view) if closed else ""

    def _warning(self, name: str) -> str:
        late = self._late(name)
        if closed := self.judge.rooms_to_open.get(name):
            return f"{late} {closed.sentence(self.followed.view)}".lstrip()
        if not late:
            return ""
        remedies = DeadlineRemedies(self.followed, self.followed.view.day.case(name))
        return " ".join([late, *remedies.sentences()])
