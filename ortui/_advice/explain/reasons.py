"""Why a move is worth making: its gain, and when its case then starts."""

from typing import assert_never

from ortui._advice.forecast.expected_times import ExpectedTimes
from ortui._advice.search.gains import EMERGENCY_MINUTE, WORTH_TELLING, Gain, GainKind, gains
from ortui._domain.model.room import room_name

NOTICEABLE = 5
"""A case's old start is not mentioned if it is nearer than this to the new one."""


def best_gain(without: ExpectedTimes, followed: ExpectedTimes, besides: str = "") -> Gain | None:
    """The gain that matters most, other than that of the case `besides`."""

    def weight(gain: Gain) -> tuple[bool, int, bool]:
        urgent = gain.kind is GainKind.START and followed.view.slots[gain.subject].case.emergency
        minutes = gain.minutes * (EMERGENCY_MINUTE if urgent else 1)
        return gain.kind is GainKind.DEADLINE, minutes, gain.kind is GainKind.OVERTIME

    others = (g for g in gains(without, followed) if not (_of_a_case(g) and g.subject == besides))
    return max(others, key=weight, default=None)


def _of_a_case(gain: Gain) -> bool:
    return gain.kind in (GainKind.DEADLINE, GainKind.START)


def gain_in_minutes(gain: Gain) -> str:
    """Word a gain with no clock time."""
    minutes = f"{gain.minutes} min"
    match gain.kind:
        case GainKind.DEADLINE | GainKind.START:
            return f"{gain.subject} starts {minutes} sooner"
        case GainKind.OVERTIME:
            return f"{room_name(gain.subject)} has {minutes} less overtime"
        case GainKind.CROWDING:
            return f"{gain.subject} is crowded for {minutes} less"
        case GainKind.RADIOLOGY:
            return f"a radiology technician can leave {minutes} sooner"
        case GainKind.PATHOLOGY:
            return f"the last tissue reaches pathology {minutes} less late"
        case _:
            assert_never(gain.kind)


class Reason:
    """Words the reason for one case's move.

    Its gain is over the rest of the advice `without` it. Every clock time is one of `expected`,
    which people see on the board, or of `followed`.
    """

    def __init__(
        self, name: str, expected: ExpectedTimes, without: ExpectedTimes, followed: ExpectedTimes
    ) -> None:
        self.name, self.expected, self.without, self.followed = name, expected, without, followed
        self.show = expected.view.day.clock.show

    def words(self, *, with_own_start: bool = True) -> str:
        """The gain comes first: the case's own, unless it starts no sooner."""
        own, gain = self.start(self.name), best_gain(self.without, self.followed, self.name)
        if gain is None:
            return own
        if not with_own_start:
            return self._gain(gain)
        if gain.kind is not GainKind.DEADLINE and self._sooner(self.name, self.without) > 0:
            return f"{own}, and {self._gain(gain)}"
        return f"{self._gain(gain)}; {own}"

    def receiving_room(self, room: str) -> list[str]:
        """When the room that takes the case ends, unless that is the gain and so already said."""
        old, new = self.expected.room_end(room), self.followed.room_end(room)
        gain = best_gain(self.without, self.followed, self.name)
        if new is None or (gain and gain.kind is GainKind.OVERTIME and gain.subject == room):
            return []
        if old == new:
            return [f"{room_name(room)} still ends at {self.show(new)}"]
        words = f"{room_name(room)} then ends at {self.show(new)}"
        if old and old > self.expected.view.now and abs(new - old) >= NOTICEABLE:
            words += f", not {self.show(old)}"
        return [words]

    def _sooner(self, name: str, than: ExpectedTimes) -> int:
        old, new = than.start(name), self.followed.start(name)
        return 0 if old is None or new is None else old - new

    def start(self, name: str) -> str:
        """Such as "it starts at 10:05, not 11:30"."""
        who = "it" if name == self.name else name
        old, new = self.expected.start(name), self.followed.start(name)
        if new is None:
            return f"{who} has no start yet"
        words = f"{who} starts {'now' if new == self.expected.view.now else f'at {self.show(new)}'}"
        gained = self._sooner(name, self.without)
        if gained >= WORTH_TELLING > self._sooner(name, self.expected):
            if old is not None and new - old >= NOTICEABLE:
                words += f", not {self.show(old)}, but"
            else:
                words += ","
            words += f" {gained} min sooner than without this"
        elif old is not None and abs(old - new) >= NOTICEABLE:
            words += f", not {self.show(old)}"
        deadline = self.followed.view.slots[name].case.deadline
        if deadline is not None and new <= deadline:
            words += f" (deadline {self.show(deadline)})"
        return words

    def _gain(self, gain: Gain) -> str:
        if _of_a_case(gain):
            return self.start(gain.subject)
        if gain.kind is GainKind.OVERTIME:
            old, new = self.expected.room_end(gain.subject), self.followed.room_end(gain.subject)
            if old and (new or 0) <= self.expected.view.now:
                return f"{room_name(gain.subject)} is finished now, not at {self.show(old)}"
            if old and new and old - new >= WORTH_TELLING:
                return f"{room_name(gain.subject)} ends at {self.show(new)}, not {self.show(old)}"
            return f"{gain_in_minutes(gain)} than without this"
        return gain_in_minutes(gain)
