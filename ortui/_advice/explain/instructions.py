"""Instructions: moves put into words, and those that lead from one schedule to another."""

from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from enum import StrEnum
from typing import Any, Literal, NamedTuple

from ortui._advice.search.moves import Move, MovePlanner, ahead_of, unplaced
from ortui._domain.events.decisions import changes
from ortui._domain.model.room import room_name
from ortui._domain.schedule.room_queue import RoomOrders, push_slots
from ortui._domain.schedule.slot import Slot
from ortui._domain.schedule.view import View


class InstructionKind(StrEnum):
    PLACE = "place"
    MOVE = "move"
    """To another room or position."""
    HOLD = "hold"
    EARLY = "early"
    CANCEL = "cancel"
    """Never advice: only the whole-day search cancels."""


class Loser(NamedTuple):
    """A patient who starts later, or a room that gets more overtime."""

    kind: Literal["case", "room"]
    id: str
    minutes: int


@dataclass(frozen=True)
class Instruction:
    """One thing to be done about one case, with its reason and its expected gain in points."""

    move: Move
    kind: InstructionKind
    words: str
    why: str
    gain: float = 0.0
    stays: bool = False
    """It places a new emergency just where it stands."""
    start: int = 0
    """When its case is then expected to start."""
    against: str = ""
    """Who loses, in words; empty if nobody does."""
    losers: tuple[Loser, ...] = ()
    warning: str = ""
    """Whole sentences on a deadline that its case still misses, and what would meet it."""

    @property
    def case(self) -> str:
        return self.move.case

    @property
    def room(self) -> str:
        """Where the case is to be."""
        return self.move.room

    @property
    def sentence(self) -> str:
        """The whole text: any missed deadline, what to do, the gain, and who loses."""
        return f"{self.warning} {self.action_and_effects}".lstrip()

    @property
    def action_and_effects(self) -> str:
        return f"{self.words}: {self.why}." + f" Against: {self.against}." * bool(self.against)

    @property
    def clause(self) -> str:
        """Its words, for the middle of a sentence."""
        return self.words[0].lower() + self.words[1:]

    def to_json(self) -> dict[str, Any]:
        return {
            "case": self.case,
            "kind": self.kind.value,
            "room": self.room,
            "words": f"{self.warning} {self.words}".lstrip(),
            "why": self.why,
            "against": self.against,
            "losers": [{loser.kind: loser.id, "minutes": loser.minutes} for loser in self.losers],
        }


def _position(move: Move) -> str:
    room = room_name(move.room)
    return f"{room}, after {move.after}" if move.after else f"{room}, as its next case"


def _earliness(slot: Slot, move: Move) -> str:
    """Say how early the case may start. No clock time, since notice would make that drift."""
    if not move.not_before:
        return "as soon as it can be ready"
    return f"up to {slot.case.reference - move.not_before} min early"


def describe(planner: MovePlanner, move: Move, without: RoomOrders) -> tuple[InstructionKind, str]:
    """Return a move's kind and its words. `without` is the plan that it is made on."""
    view, name = planner.view, move.case
    slot = view.slots[name]
    home, where = slot.case.room, _position(move)
    same_place = move.room == home and move.after == ahead_of(without, home, name)
    if unplaced(slot):
        unknown = " (no urgency given)" if slot.case.deadline is None else ""
        return (
            InstructionKind.PLACE,
            f"{'Keep' if same_place else 'Place'} {name}{unknown} in {where}",
        )
    early = not slot.case.emergency and move.not_before < slot.case.reference
    if not same_place:
        words = f"Move {name} to {where}"
        if move.room == home:
            when = f"after {move.after}" if move.after else "next"
            words = f"Do {name} {when} in {room_name(home)}"
        if early and planner.with_notice(name) + view.site.timing.step < slot.case.reference:
            words += f", {_earliness(slot, move)}"
        return InstructionKind.MOVE, words
    if move.not_before > slot.intended:
        return (
            InstructionKind.HOLD,
            f"Hold {name} in {room_name(home)} until {view.day.clock.show(move.not_before)}",
        )
    if early:
        return InstructionKind.EARLY, f"Send for {name} now, to start {_earliness(slot, move)}"
    return InstructionKind.EARLY, f"Let {name} start as soon as {room_name(home)} is free"


def instructions_between(before: View, after: View) -> Iterator[Instruction]:
    """What must be said to get from one schedule to another. Being pushed along needs none."""
    show, turnover = before.day.clock.show, before.site.timing.turnover
    cancelled = {each.case for each in changes(before, after.in_force) if each.new_start is None}
    for slot in before.slots.values():
        if slot.id in cancelled:
            move = Move(slot.id, slot.case.room, None, 0)
            yield Instruction(
                move,
                InstructionKind.CANCEL,
                f"Cancel {slot.id}",
                f"it was for {show(slot.position)}",
            )
    for room, names in after.queues.items():
        matcher = SequenceMatcher(None, before.queues[room], names, autojunk=False)
        in_order = {n for _, k, size in matcher.get_matching_blocks() for n in names[k : k + size]}
        queue, ahead = after.queue(room), None
        room_free = push_slots(queue, after.free[room], turnover).room_free
        for slot, free in zip(queue, room_free, strict=False):
            old, move = before.slots[slot.id], Move(slot.id, room, ahead, slot.position)
            pushed = max(old.intended, slot.earliest, free)
            why = f"it then starts at {show(slot.position)}, not {show(old.position)}"
            if slot.id not in in_order:
                words = f"Move {slot.id} to {_position(move)}"
                yield Instruction(move, InstructionKind.MOVE, words, why)
            elif slot.position > pushed:
                yield Instruction(
                    move, InstructionKind.HOLD, f"Hold {slot.id} until {show(move.not_before)}", why
                )
            elif slot.position < pushed:
                yield Instruction(move, InstructionKind.EARLY, f"Send for {slot.id} early", why)
            ahead = slot.id
