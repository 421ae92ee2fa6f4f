"""One column of a log, and what a sample of its rows shows it to hold."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from statistics import median

from ortui._domain.model.clock import DAY
from ortui._importing.cells import dates_and_times, word_meanings
from ortui._importing.cells.dates_and_times import NumberStyle, Stamp
from ortui._importing.columns.header_words import Ideas, Wording, wording

MOST = 0.8
_MOST_CATEGORIES = 40
"""A column with more different values than this is not one of categories."""

_ENOUGH_VALUES = 100
_MORNING = 6 * 60
_OF_THE_STAY = {
    "in",
    "out",
    "arrived",
    "sent",
    "ward",
    "unit",
    "status",
    "type",
    "urgency",
    "start",
    "end",
}
"""With one of these, "Patient ..." is not about who the patient is."""
_ROOM = re.compile(r"(\D*?)[\s#_-]*(\d{1,3}[a-z]?|[A-Z])", re.IGNORECASE)
_SHORTEST_YEAR_OF_BIRTHS = dt.timedelta(days=3 * 365)


def share(verdicts: Iterable[object]) -> float:
    """The fraction of the values that are true, or 0 if there are none."""
    passed = [bool(each) for each in verdicts]
    return sum(passed) / len(passed) if passed else 0.0


@dataclass(eq=False)
class Column:
    """A column's header and cells, with cached judgements of what kind of values they are."""

    name: str
    cells: list[str]
    sample: list[str]
    """Tidied, from the same rows in every column."""
    epoch: dt.date
    sources: tuple[str, ...]
    """The file's columns that it is made from: usually just itself."""

    @property
    def wording(self) -> Wording:
        return wording(self.name)

    @property
    def ideas(self) -> Ideas:
        return self.wording.ideas

    @cached_property
    def given(self) -> list[str]:
        """The sample's non-empty values or, if those are few, the whole column's first ones."""
        if len(filled := list(filter(None, self.sample))) >= _ENOUGH_VALUES:
            return filled
        return list(
            islice(filter(None, map(word_meanings.value, filter(None, self.cells))), _ENOUGH_VALUES)
        )

    @cached_property
    def categories(self) -> Counter[str]:
        """Every value in the column and its count, provided that there are only a few."""
        counts = Counter[str]()
        if len(set(self.given)) <= _MOST_CATEGORIES:
            for cell, times in Counter(self.cells).items():
                counts[word_meanings.value(cell)] += times
            del counts[""]
        return counts if len(counts) <= _MOST_CATEGORIES else Counter()

    @cached_property
    def numbers(self) -> NumberStyle:
        style = dates_and_times.number_style(self.given)
        if style is NumberStyle.CLOCK and "minutes" in self.ideas:
            return NumberStyle.MINUTES
        return style

    def stamp(self, text: str) -> Stamp | None:
        try:
            stamp = dates_and_times.split_stamp(text, self.numbers, self.epoch)
        except (ValueError, OverflowError):
            return None
        return (
            None
            if stamp.date is not None and not dates_and_times.possible_dates(stamp.date)
            else stamp
        )

    @cached_property
    def stamps(self) -> list[Stamp | None]:
        """One for each row of the sample."""
        return [self.stamp(text) if text else None for text in self.sample]

    @cached_property
    def minutes(self) -> list[int | None]:
        """The time of day in each row of the sample."""
        return [stamp.minute if stamp else None for stamp in self.stamps]

    @cached_property
    def _given_stamps(self) -> list[Stamp]:
        return [stamp for text in self.given if (stamp := self.stamp(text))]

    @cached_property
    def _times(self) -> list[int]:
        return [stamp.minute for stamp in self._given_stamps if stamp.minute is not None]

    @cached_property
    def bare_numbers(self) -> bool:
        return share(map(dates_and_times.NUMBER.fullmatch, self.given)) > 0.5

    @cached_property
    def holds_dates(self) -> bool:
        return 2 * sum(bool(stamp.date) for stamp in self._given_stamps) >= len(self.given) > 0

    @cached_property
    def holds_times(self) -> bool:
        """Whether the values are times of day. Dates at midnight and a bare 90 are not."""
        if 5 * len(self._times) < len(self.given) or not self._times or self.holds_flags:
            return False
        if self.holds_dates:
            return share(self._times) > 0.5
        return self.daytime or not self.bare_numbers or self.given[0].startswith("0")

    @cached_property
    def daytime(self) -> bool:
        """Whether the times are dated or typically after 06:00. 1:30 is likelier a duration."""
        return bool(self._times) and (self.holds_dates or _MORNING <= median(self._times) < DAY)

    @cached_property
    def clocklike(self) -> bool:
        """Whether the values alone show times of day. 20 and 0.75 could be durations."""
        if not (self.holds_times and self.daytime):
            return False
        shortest = 5 if self.numbers is NumberStyle.FRACTION else 3
        return not self.bare_numbers or max(map(len, self.given)) >= shortest

    @cached_property
    def holds_durations(self) -> bool:
        readable = (
            dates_and_times.NUMBER.fullmatch(t) or dates_and_times.duration_or_none(t) is not None
            for t in self.given
        )
        return share(readable) >= 0.5

    @cached_property
    def holds_flags(self) -> bool:
        return share(word_meanings.yes_or_no(text) is not None for text in self.given) >= 0.8

    @cached_property
    def holds_words(self) -> bool:
        """Not numbers, flags or times."""
        lettered = share(re.search(r"[^\W\d]{2}", text) for text in self.given) > 0.5
        return lettered and not (self.holds_flags or self.holds_dates or self.holds_times)

    @cached_property
    def holds_rooms(self) -> bool:
        """Values such as "OR 3" and "Theatre B"."""
        matches = [_ROOM.fullmatch(text) for text in self.given]
        return share(each and "room" in wording(each[1]).ideas for each in matches) > 0.6

    def on_grid(self, step: int) -> bool:
        """Whether nearly all times are multiples of `step` minutes, as planned ones are."""
        return share(minute % step == 0 for minute in self._times) >= 0.9

    def meanings(self, meaning_of: Callable[[str], str | None]) -> Counter[str | None]:
        """How many cells have each meaning, in a column of categories."""
        counts = Counter[str | None]()
        for text, times in self.categories.items():
            counts[meaning_of(text)] += times
        return counts

    @cached_property
    def private(self) -> bool:
        """Whether the header suggests a patient's details or free text, never to be shown."""
        if "private" in self.ideas or self.ideas == {"name"}:
            return True
        return "patient" in self.ideas and self.ideas.isdisjoint(_OF_THE_STAY)

    @cached_property
    def may_be_births(self) -> bool:
        """Whether the dates mostly differ and span years, as dates of birth do."""
        dates = [
            min(dates_and_times.possible_dates(stamp.date))
            for stamp in self._given_stamps
            if stamp.date
        ]
        if not dates or self.holds_times:
            return False
        spread = max(max(dates), dt.date.today()) - min(dates)
        return spread > _SHORTEST_YEAR_OF_BIRTHS and len(set(dates)) > 0.8 * len(dates)


def later_by(first: Column, second: Column) -> list[int]:
    """Minutes from `first` to `second`, within 12 hours, for each sampled row that has both."""
    pairs = zip(first.minutes, second.minutes, strict=True)
    half = DAY // 2
    return [(b - a + half) % DAY - half for a, b in pairs if a is not None and b is not None]


def mostly(first: Column | None, second: Column | None, test: Callable[[int], bool]) -> bool:
    """Whether the minutes from one column's time to the other's pass the test in most rows."""
    return bool(first and second and share(map(test, later_by(first, second))) >= MOST)


def before(first: Column | None, second: Column | None) -> bool:
    """Whether `first` is earlier than `second` in most rows. False if either is missing."""
    return mostly(first, second, lambda minutes: minutes > 0)
