"""Puts advised moves into words, each with its gain and its share of the losers."""

from functools import cached_property

from ortui._advice.explain.deadline_remedies import DeadlineRemedies, rooms_to_open
from ortui._advice.explain.instructions import Instruction, InstructionKind, known_as, position
from ortui._advice.explain.losers import Loser, against, losers_between, loss
from ortui._advice.explain.reasons import Reason
from ortui._advice.forecast.expected_times import ExpectedTimes
from ortui._advice.search.gains import WORTH_TELLING
from ortui._advice.search.move_search import MOST_RACED, MoveSearch
from ortui._advice.search.moves import Move, Moves, excluding
from ortui._domain.model.room import room_name


def instructions_for(search: MoveSearch, moves: Moves) -> list[Instruction]:
    """Word these moves, supposing that all of them are made and no other."""
    if not moves:
        return []
    wording = _Wording(search, moves)
    return [wording.instruction(move) for move in moves]


class _Wording:
    def __init__(self, search: MoveSearch, moves: Moves) -> None:
        self.search, self.planner, self.moves = search, search.planner, moves
        self.expected, self.followed = search.checks.expected, search.checks.times(moves)
        self.day, self.show = self.expected.view.day, self.expected.view.day.clock.show
        self.to_open = {each.case: each for each in rooms_to_open(self.planner.actual)}
        self.too_many = len(moves) > MOST_RACED or search.forecast.too_large_to_search
        """Then no move is weighed apart from the others."""
        self.losers: dict[Move, list[Loser]] = {move: [] for move in moves}
        self.shared: set[Loser] = set()
        for loser in losers_between(self.expected, self.followed):
            causes = self._causes_of(loser)
            for move in causes:
                self.losers[move].append(loser)
            if len(causes) > 1:
                self.shared.add(loser)

    def _without(self, move: Move) -> ExpectedTimes:
        if self.too_many:
            return self.followed
        return self.search.checks.times(excluding(self.moves, move.case))

    def _causes_of(self, loser: Loser) -> list[Move]:
        """The move that adds most to this loss, and each other that adds enough to tell.

        A move into the loser's room need only add a minute, and always tells that room's overtime.
        """
        slots = self.followed.view.slots
        room = loser.id if loser.kind == "room" else slots[loser.id].case.room
        adds = {m: loss(loser.kind, loser.id, self._without(m), self.followed) for m in self.moves}
        most = max(self.moves, key=lambda m: (adds[m], m.room == room))
        least_there = 0 if loser.kind == "room" else 1
        return [
            m
            for m in self.moves
            if m == most or adds[m] >= (least_there if self._enters(m, room) else WORTH_TELLING)
        ]

    def _enters(self, move: Move, room: str) -> bool:
        return move.room == room != self.day.case(move.case).room

    def instruction(self, move: Move) -> Instruction:
        in_place = self.planner.keeps_its_place(move, excluding(self.moves, move.case))
        kind, words = self._action(move, in_place=in_place)
        stays = kind is InstructionKind.PLACE and in_place
        start = self.followed.start(move.case)
        return Instruction(
            move=move,
            kind=kind,
            words=words,
            why=self._why(move, kind, stays=stays),
            gain=0.0 if stays or self.too_many else self._points_gained[move],
            stays=stays,
            start=self.followed.view.slots[move.case].position if start is None else start,
            against=against(self.losers[move], self.followed, self.shared),
            losers=tuple(self.losers[move]),
            warning=self._warning(move.case),
        )

    def _why(self, move: Move, kind: InstructionKind, *, stays: bool) -> str:
        reason = Reason(move.case, self.expected, self._without(move), self.followed)
        if move.case in self.to_open:
            return f"if no room is opened, {reason.start(move.case)}"
        if stays:
            return reason.start(move.case)
        said = [reason.words(with_own_start=kind is not InstructionKind.HOLD)]
        home = self.day.case(move.case).room
        if move.room == home:
            return said[0]
        if kind is InstructionKind.MOVE and (placed := self._placed_in(home)):
            said.insert(0, f"it makes way for {placed}")
        if kind is InstructionKind.MOVE or self.followed.overtime(move.room):
            said += reason.receiving_room(move.room)
        return "; ".join(said)

    def _placed_in(self, room: str) -> str | None:
        """A new case that these moves put in this room."""
        placings = (move for move in self.moves if move.case in self.planner.to_place)
        return next((move.case for move in placings if move.room == room), None)

    @cached_property
    def _points_gained(self) -> dict[Move, float]:
        """By move: how much it lowers the mean cost, given the others."""
        trials = [self.moves, *(excluding(self.moves, move.case) for move in self.moves)]
        costs = self.search.forecast.costs([*map(self.search.plan_of, trials)]).mean(axis=1)
        return dict(zip(self.moves, (costs[1:] - costs[0]).tolist(), strict=True))

    def _action(self, move: Move, *, in_place: bool) -> tuple[InstructionKind, str]:
        case, room = self.day.case(move.case), room_name(move.room)
        queue = self.followed.view.queues[move.room]
        ahead = dict(zip(queue[1:], queue, strict=False)).get(move.case)
        where, name = position(move.room, ahead), known_as(case)
        if move.case in self.planner.to_place:
            if case.emergency and case.deadline is None:
                name = known_as(case, "no urgency given")
            return InstructionKind.PLACE, f"{'Keep' if in_place else 'Place'} {name} in {where}"
        if move.room != case.room:
            return InstructionKind.MOVE, f"Move {name} from {room_name(case.room)} to {where}"
        if not in_place:
            when = f"after {ahead}" if ahead else "next"
            return InstructionKind.MOVE, f"Do {name} {when} in {room}"
        if self.planner.holds(move):
            until = self.show(self.followed.view.slots[move.case].position)
            return InstructionKind.HOLD, f"Hold {name} in {room} until {until}"
        if not case.emergency and move.not_before < case.reference and case.sent_for is None:
            return InstructionKind.EARLY, f"Send for {name} early, to {room}"
        return InstructionKind.EARLY, f"Let {name} start as soon as {room} is free"

    def _warning(self, name: str) -> str:
        view, start = self.followed.view, self.followed.start(name)
        case, said = view.day.case(name), []
        closed = self.to_open.get(name)
        if case.deadline is not None and (start is None or start > case.deadline):
            late = "" if start is None else f" by {start - case.deadline} min"
            said.append(f"{name} will miss its {self.show(case.deadline)} deadline{late}.")
            if not closed:
                said += DeadlineRemedies(self.followed, case).sentences()
        if closed:
            said.append(closed.sentence(view))
        return " ".join(said)
