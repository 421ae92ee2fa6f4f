"""Why a move is worth making, in full: its gain, and when its case then starts."""

from ortui._advice.forecast.comparison import WORTH_TELLING, Comparison, Gain, GainKind
from ortui._advice.forecast.expected_times import SMALL_SHIFT, ExpectedTimes
from ortui._domain.model.room import room_name


class Reason:
    """Words the reason for one case's move.

    Its gain is `own_effect`, given the moves before it. Every clock time is one of `expected`,
    which people see on the board, or of `followed`.
    """

    def __init__(
        self, name: str, expected: ExpectedTimes, followed: ExpectedTimes, own_effect: Comparison
    ) -> None:
        self.name = name
        self.expected = expected
        self.followed = followed
        self.show = expected.view.day.clock.show
        self.own_effect = own_effect
        self.gain = self.own_effect.best_gain(besides=name)

    def words(self, *, with_own_start: bool = True) -> str:
        """The gain comes first: the case's own, unless it starts no sooner."""
        own = self.start(self.name)
        if self.gain is None:
            return own
        if not with_own_start:
            return self._gain(self.gain)
        if self.gain.kind is not GainKind.DEADLINE and self.own_effect.later_by(self.name) < 0:
            return f"{own}, and {self._gain(self.gain)}"
        return f"{self._gain(self.gain)}; {own}"

    def receiving_room(self, room: str) -> list[str]:
        """When the room that takes the case ends, unless that is the gain and so already said."""
        old, new = self.expected.room_end(room), self.followed.room_end(room)
        already_said = self.gain and self.gain[:2] == (GainKind.OVERTIME, room)
        if new is None or already_said:
            return []
        if old == new:
            return [f"{room_name(room)} still ends at {self.show(new)}"]
        words = f"{room_name(room)} then ends at {self.show(new)}"
        if old and old > self.expected.view.now and abs(new - old) >= SMALL_SHIFT:
            words += f", not {self.show(old)}"
        return [words]

    def start(self, name: str) -> str:
        """Such as "it starts at 10:05, not 11:30"."""
        who = "it" if name == self.name else name
        old, new = self.expected.start(name), self.followed.start(name)
        if new is None:
            return f"{who} has no start yet"
        when = "now" if new == self.expected.view.now else f"at {self.show(new)}"
        words = f"{who} starts {when}"
        if old is not None and abs(old - new) >= SMALL_SHIFT:
            words += f", not {self.show(old)}"
        gained = -self.own_effect.later_by(name)
        if gained >= WORTH_TELLING > (old or new) - new:
            words += f", which is {gained} min sooner than without this"
        deadline = self.followed.view.slots[name].case.deadline
        if deadline is not None and new <= deadline:
            words += f" (deadline {self.show(deadline)})"
        return words

    def _gain(self, gain: Gain) -> str:
        if gain.kind is not GainKind.OVERTIME:
            return self.start(gain.subject)
        room = room_name(gain.subject)
        old, new = self.expected.room_end(gain.subject), self.followed.room_end(gain.subject)
        if old and (new or 0) <= self.expected.view.now:
            return f"{room} is finished now, not at {self.show(old)}"
        if old and new and old - new >= WORTH_TELLING:
            return f"{room} ends at {self.show(new)}, not {self.show(old)}"
        return f"{gain.words} than without this"
