"""What was typed into a form, or given to `ortui record`, read as values."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from ortui._domain.errors import InputError, suggest
from ortui._domain.events.day_record import DayRecord
from ortui._domain.events.kinds.hold_ups import NotReadyUntil
from ortui._domain.events.suite import Guest
from ortui._domain.model.clock import LAST_MINUTE, hhmm
from ortui._domain.model.day import Case, Day
from ortui._domain.model.names import name_key
from ortui._domain.upstream.record_system import RecordSystem
from ortui._sessions.forms.typed_times import TypedTimes
from ortui._storage import toml_values as v
from ortui._storage.file_io import naming

if TYPE_CHECKING:
    from ortui._advice.search.judge import AdviceInputs

YES = "yes"


@dataclass
class FormInput:
    record: DayRecord
    now: int
    today: bool
    """False if the wall clock is outside this day's 48 hours."""
    typed: dict[str, str]
    """Times are rewritten here as they were understood, for a later correction to start from."""
    system: RecordSystem = field(default_factory=RecordSystem)
    advice_inputs: "AdviceInputs | None" = None
    """For choosing an emergency's room as the advice would; without it, the first that is free."""

    @cached_property
    def day(self) -> Day:
        """With the cases that other days have open."""
        return self.record.suite.with_guests(self._own)

    @cached_property
    def _own(self) -> Day:
        return self.record.whole()

    @cached_property
    def home(self) -> Day:
        """The day on whose list the case in question is."""
        return self._guest.home.merged if self._guest else self._own

    @cached_property
    def _guest(self) -> Guest | None:
        return self.record.suite.guests(self._own).get(self._case_name)

    def minutes_reported_not_ready(self) -> list[int]:
        """When the case in question was said not to be ready until some time."""
        events, name, offset = self.record.events, self._case_name, 0
        if guest := self._guest:
            events, name, offset = guest.home.events, guest.case.id, guest.offset
        return [e.at + offset for e in events if isinstance(e, NotReadyUntil) and e.case == name]

    @cached_property
    def _case_name(self) -> str:
        return self.record.suite.name_on_board(self._own, self.text("case") or "")

    @cached_property
    def times(self) -> TypedTimes:
        own_midnight = min(self.day.clock.midnight_of(self.home.clock), 0)
        case, earliest = self.day.find(self._case_name), own_midnight
        if case and case.deadline is not None:  # a carried one may be before its day
            earliest = min(earliest, case.deadline)
        return TypedTimes(self.day, self.now, self.today, own_midnight, earliest)

    def show(self, minute: int) -> str:
        return self.day.clock.show(minute)

    def text(self, name: str) -> str | None:
        with naming(name):
            return v.OPTIONAL_TEXT.read(self.typed.get(name, "").encode(errors="replace").decode())  # type: ignore[no-any-return]

    def required(self, name: str) -> str:
        if not (text := self.text(name)):
            raise InputError.about(name, "is needed.")
        return text

    def flag(self, name: str) -> bool:
        return self.typed.get(name) == YES

    def number(self, name: str, kind: v.ValueType = v.DURATION) -> int:
        text = self.required(name)
        with naming(name):
            if not (text.isascii() and text.isdigit()):
                raise InputError(f"'{text}' is not a whole number. Type digits only, such as 45.")
            return int(kind.read(int(text)))

    def choice(self, name: str, allowed: tuple[str, ...], text: str | None = None) -> str:
        """The one of `allowed` that the text names or begins, ignoring capitals and spacing."""
        text = text or self.required(name)
        folded = name_key(text)
        matches = (
            [each for each in allowed if each == text]
            or [each for each in allowed if name_key(each) == folded]
            or [each for each in allowed if name_key(each).startswith(folded)]
        )
        if len(matches) != 1:
            raise InputError(f"There is no {name} '{text}'. {suggest(text, allowed)}")
        return matches[0]

    def room(self, text: str | None = None) -> str:
        text = text or self.required("room")
        same = [room.id for room in self.day.rooms if room.id.casefold() == text.casefold()]
        return self.day.room(same[0] if len(same) == 1 else text).id

    def rooms(self) -> tuple[str, ...] | None:
        return tuple(map(self.room, self._listed("rooms"))) or None

    def item(self, text: str | None = None) -> str:
        if not (known := tuple(item.id for item in self.day.site.equipment)):
            raise InputError(
                "This site has no equipment. List it under [[equipment]] in site.toml."
            )
        return self.choice("item", known, text)

    def needs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(map(self.item, self._listed("needs"))))

    def _listed(self, name: str) -> list[str]:
        return [part.strip() for part in (self.text(name) or "").split(",") if part.strip()]

    @cached_property
    def case(self) -> Case:
        self.required("case")
        return self.day.case(self._case_name)

    def _time(self, name: str, read: Callable[[str], int]) -> int | None:
        if not (text := self.text(name)):
            return None
        with naming(name):
            minute = read(text)
        self.typed[name] = exact(minute)
        return minute

    def time(self, name: str, near: int) -> int | None:
        return self._time(name, lambda text: self.times.nearest(text, near))

    def required_time(self, name: str, near: int) -> int:
        self.required(name)
        return self.time(name, near) or 0

    def planned(self, case: Case | None) -> int:
        self.required("planned")
        return self._time("planned", lambda text: self.times.planned(text, case)) or 0

    def at(self, *, fact: bool = True) -> int:
        """The event's time: as typed, or else now. A `fact` on another day needs it typed."""
        case = self.case if "case" in self.typed else None
        minute = self._time("at", lambda text: self.times.happened(text, case))
        if minute is None:
            if fact and not self.today:
                raise InputError(f"{self.day.date} is not today, so give the time (--at HH:MM).")
            # On a day that is over, an entry with no time follows the last thing recorded.
            minute = self.now if self.now < LAST_MINUTE else self._last_recorded(case)
            self.typed["at"] = exact(minute)
        return minute

    def _last_recorded(self, case: Case | None) -> int:
        """A guest's own facts are not among this day's."""
        guest = case if case and case.id in self.day.guests else None
        facts = [guest.arrived, guest.actual_start, guest.cancelled] if guest else []
        facts += [block.since for block in guest.blocks] if guest else []
        return max([0, *self.record.moments(), *filter(None, facts)])


def exact(minute: int | None) -> str:
    """A time as form text that can be read in only one way, such as "=24:30"."""
    return "" if minute is None else f"={hhmm(minute)}"
