"""Instructions: moves put into words, and those that lead from one schedule to another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from enum import StrEnum
from textwrap import wrap
from typing import Any

from ortui._advice.explain.summaries import WIDTH
from ortui._advice.forecast.comparison import Loser
from ortui._advice.search.moves import Move
from ortui._domain.events.decisions import changes
from ortui._domain.model.day import Case
from ortui._domain.model.room import room_name
from ortui._domain.schedule.room_queue import push_slots
from ortui._domain.schedule.view import View


class InstructionKind(StrEnum):
    PLACE = "place"
    MOVE = "move"
    """To another room or position."""
    HOLD = "hold"
    EARLY = "early"
    CANCEL = "cancel"
    """Never advice: only the whole-day search cancels."""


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
    short: str = ""
    """Its summary, if it has been weighed on the futures."""

    @property
    def summary(self) -> str:
        """One or two lines, of at most WIDTH characters."""
        return self.short or "\n".join(wrap(f"{self.words}: {self.why}.", WIDTH, max_lines=2))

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
            "summary": self.summary,
            "why": self.why,
            "against": self.against,
            "losers": [{loser.kind: loser.id, "minutes": loser.minutes} for loser in self.losers],
        }


def known_as(case: Case, *more: str) -> str:
    """A case as people know it, such as "C07 (Knee [left], Dr Elm)"."""
    details = ", ".join(filter(None, (case.procedure, case.surgeon, *more)))
    return f"{case.id} ({details})" if details else case.id


def position(room: str, after: str | None) -> str:
    return f"{room_name(room)}, {f'after {after}' if after else 'as its next case'}"


def keeping_their_order(old: Sequence[str], new: Sequence[str]) -> set[str]:
    """The cases of a room's new order that need not have been moved to give it."""
    blocks = SequenceMatcher(None, old, new, autojunk=False).get_matching_blocks()
    return {name for block in blocks for name in new[block.b : block.b + block.size]}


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
        in_order = keeping_their_order(before.queues[room], names)
        queue, ahead = after.queue(room), None
        room_free = push_slots(queue, after.free[room], turnover).room_free
        for slot, free in zip(queue, room_free, strict=False):
            move = Move(slot.id, room, ahead, slot.position)
            if (old := before.slots.get(slot.id)) is None:
                words, ahead = f"Place {slot.id} in {position(room, ahead)}", slot.id
                yield Instruction(
                    move, InstructionKind.PLACE, words, f"it starts at {show(slot.position)}"
                )
                continue
            pushed = max(old.intended, slot.earliest, free)
            why = f"it then starts at {show(slot.position)}, not {show(old.position)}"
            if slot.id not in in_order:
                words = f"Move {slot.id} to {position(room, ahead)}"
                yield Instruction(move, InstructionKind.MOVE, words, why)
            elif slot.position > pushed:
                yield Instruction(
                    move, InstructionKind.HOLD, f"Hold {slot.id} until {show(move.not_before)}", why
                )
            elif slot.position < pushed:
                yield Instruction(move, InstructionKind.EARLY, f"Send for {slot.id} early", why)
            ahead = slot.id


def lateness_words(minutes: int) -> str:
    hours = minutes // 60
    return f"{hours} hours" if hours >= 10 else f"{minutes} min"
