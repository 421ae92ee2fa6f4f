"""What was typed into a form, or given to `ortui record`, read as values."""

from dataclasses import dataclass
from functools import cached_property

from ortui._domain.clock import DAY, LAST_MINUTE, hhmm, parse_typed
from ortui._domain.day import Case, Day
from ortui._domain.errors import InputError, suggest
from ortui._domain.events import Record
from ortui._files import values as v
from ortui._files.text import naming

YES = "yes"
_QUIET = 6 * 60


@dataclass
class Answers:
    record: Record
    now: int
    today: bool
    """False if the wall clock is outside this day's 48 hours."""
    typed: dict[str, str]
    """Times are rewritten here as they were understood, for a later correction to start from."""

    @cached_property
    def day(self) -> Day:
        return self.record.merged()

    @property
    def _under_way(self) -> bool:
        """Next morning, once all is quiet, 08:05 means the day's own 08:05 again."""
        last = max([DAY, *(room.close for room in self.day.rooms), *self.record.moments()])
        return self.today and self.now <= last + _QUIET

    def show(self, minute: int) -> str:
        return self.day.clock.show(minute)

    def text(self, name: str) -> str | None:
        with naming(name):
            return v.OPTIONAL_TEXT.read(self.typed.get(name, "").encode(errors="replace").decode())  # type: ignore[no-any-return]

    def required(self, name: str) -> str:
        if not (text := self.text(name)):
            raise InputError(f"'{name}' is needed.")
        return text

    def flag(self, name: str) -> bool:
        return self.typed.get(name) == YES

    def number(self, name: str, kind: v.Kind = v.DURATION) -> int:
        text = self.required(name)
        with naming(name):
            if not (text.isascii() and text.isdigit()):
                raise InputError(f"'{text}' is not a whole number. Type digits only, such as 45.")
            return int(kind.read(int(text)))

    def choice(self, name: str, allowed: tuple[str, ...]) -> str:
        """One of `allowed`, in any case, or the start of just one."""
        text = self.required(name)
        folded = text.casefold()
        exact = [each for each in allowed if each == text] or [
            e for e in allowed if e.casefold() == folded
        ]
        if (
            len(found := exact or [each for each in allowed if each.casefold().startswith(folded)])
            != 1
        ):
            raise InputError(f"There is no {name} '{text}'. {suggest(text, allowed)}")
        return found[0]

    def room(self, text: str | None = None) -> str:
        text = text or self.required("room")
        same = [room.id for room in self.day.rooms if room.id.casefold() == text.casefold()]
        return self.day.room(same[0] if len(same) == 1 else text).id

    def rooms(self) -> tuple[str, ...] | None:
        names = [name.strip() for name in (self.text("rooms") or "").split(",")]
        return tuple(self.room(name) for name in names if name) or None

    @cached_property
    def case(self) -> Case:
        return self.day.case(self.required("case"))

    def time(self, name: str, near: int | None = None, *, past: bool = False) -> int | None:
        """The nearest such time on the wall clock; "=24:30" is exactly that minute."""
        if not (text := self.text(name)):
            return None
        with naming(name):
            if text.startswith("="):
                return parse_typed(text[1:])
            if near is None:
                near = self.now if self._under_way else DAY // 2
            minute = self.day.clock.typed(text, near, past=past)
        self.typed[name] = exact(minute)
        return minute

    def required_time(self, name: str, near: int | None = None) -> int:
        self.required(name)
        return self.time(name, near) or 0

    def at(self, *, fact: bool = True) -> int:
        """When it happened: as typed, or else now."""
        start = self.case.actual_start if "case" in self.typed else None
        if start is not None and not (self._under_way and start <= self.now):
            minute = self.time("at", start + self.case.expected)
        else:
            minute = self.time("at", past=self._under_way)
        if minute is None:
            if fact and not self.today:
                raise InputError(f"{self.day.date} is not today, so give the time (--at HH:MM).")
            # On a day that is over, an entry with no time follows the last thing recorded.
            minute = self.now if self.now < LAST_MINUTE else max(self.record.moments(), default=0)
            self.typed["at"] = exact(minute)
        return minute


def exact(minute: int | None) -> str:
    return "" if minute is None else f"={hhmm(minute)}"
