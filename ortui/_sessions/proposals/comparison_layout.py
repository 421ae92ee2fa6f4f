"""A set of choices laid out as lines: Gantts, sentences, minutes and the table of costs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from rich.cells import cell_len

from ortui._reports.drawn_schedule import DrawnSchedule, as_booked
from ortui._reports.gantt import chart
from ortui._reports.gantt.bars import unstacked_rows
from ortui._reports.gantt.legend import BROKEN, CURSOR, RECOMMENDED
from ortui._reports.gantt.time_axis import Axis, extent, ruler
from ortui._reports.pages.cost_table import Column, cost_table, fits
from ortui._reports.pages.plan_table import cost_changes, most_plans, plan_table
from ortui._reports.pages.score_report import summary_lines
from ortui._reports.pages.waiting_and_overtime import minute_rows
from ortui._reports.styled_text import Line, Span, fit, safe, wrap
from ortui._sessions.proposals.choices import Choices

_LOOK_BACK = 45
"""The Gantts start this many minutes before now."""
_STEADY_LINES = 6
_LEAST_TABLE = 8
_EVERY_ROW = 99
_MINUTE_ROWS = 3


class _Rooms(Enum):
    """Whose rooms the Gantts have space for."""

    OF_EACH = auto()
    OF_THE_CHOSEN = auto()
    OF_THE_PAGE = auto()


class HowShown(NamedTuple):
    chosen: int | None = None
    height: int | None = None
    editing: str | None = None
    """The stakeholder whose priority is being edited."""
    show_booked: bool = False
    in_full: bool = False
    """Instructions are whole sentences, and not their summaries."""


@dataclass(frozen=True)
class _Layout:
    page: Choices
    subjects: Sequence[str]
    width: int
    how: HowShown

    @property
    def chosen(self) -> int | None:
        return self.how.chosen

    @cached_property
    def schedules(self) -> list[DrawnSchedule]:
        choices = self.page.choices
        return [
            as_booked(each.score) if self.how.show_booked else each.schedule for each in choices
        ]

    @cached_property
    def distinct(self) -> list[int]:
        """The numbers of the choices to draw. Of several with one schedule, only one is."""
        page, kept = self.page, dict[int, int]()
        for number in (self.chosen, page.recommended, *range(len(page.choices))):
            if number is not None:
                kept.setdefault(page.first_alike[number], number)
        return [kept[first] for first in sorted(kept)]

    @cached_property
    def columns(self) -> list[Column]:
        columns = []
        for k, choice in enumerate(self.page.choices):
            title = f"{k} {choice.title}" if k and choice.offer else choice.title
            if choice.recommended:
                title = f"{RECOMMENDED}{title}" if choice.offer else f"{title} {RECOMMENDED}"
            columns.append(Column(title, choice.score, k == self.chosen, ("pick", str(k))))
        return columns

    def _own_rooms(self, number: int) -> set[str]:
        proposal = self.page.choices[number].proposal
        return {*self.subjects, *(proposal.rooms if proposal else ())}

    def rooms(self, number: int, drawn: _Rooms = _Rooms.OF_EACH) -> list[str]:
        """A choice draws the rooms that it is about. The present one adds the chosen one's."""
        named = self._own_rooms(number)
        if drawn is _Rooms.OF_EACH and number == self.distinct[0]:
            compared = self.chosen or (0 if self.subjects else self.distinct[-1])
            named |= self._own_rooms(0) | self._own_rooms(compared)
        if drawn is _Rooms.OF_THE_CHOSEN and number != self.chosen:
            named = set(self.subjects)
        if drawn is _Rooms.OF_THE_PAGE:
            named = set(self.subjects)
        return [room.id for room in self.columns[0].score.view.day.rooms if room.id in named]

    def gantts(self, numbers: Sequence[int], drawn: _Rooms = _Rooms.OF_EACH) -> list[Line]:
        """Draw the choices with these numbers, on an axis that is the same whichever are shown."""
        everyone = range(len(self.columns))
        schedules = self.schedules
        view, rooms = schedules[0].view, sorted({r for k in everyone for r in self.rooms(k)})
        if not rooms:
            return []
        begin, end = extent([each.drawn for each in schedules], rooms)
        begin = min(max(begin, (view.now - _LOOK_BACK) // 30 * 30), end - 120)
        names = chart.row_labels([room.id for room in view.day.rooms], self.width)[0]
        name_width = max(cell_len(names[room]) for room in rooms) + 1
        longest = max(cell_len(safe(each.title)) for each in self.columns)
        title_width = min(longest + len(CURSOR), self.width // 4) + 1
        left = title_width + name_width
        axis = Axis.between(begin, end, self.width - left - chart.ending_width(schedules))
        lines = [[Span(" " * left), *ruler(view, axis)]]
        for k in numbers:
            column = self.columns[k]
            title = column.heading if column.chosen else f" {column.title}"
            title = fit(title, title_width - 1).rstrip()
            role = "heading selected" if column.chosen else ""
            for room in map(view.day.room, self.rooms(k, drawn)):
                bars, *hidden = unstacked_rows(schedules[k], room, axis)
                label = [Span(title, role), Span(" " * (title_width - cell_len(safe(title))))]
                label.append(Span(fit(names[room.id], name_width), "dim"))
                line = [*label, *bars, Span(" "), chart.room_ending(schedules[k], room)]
                lines.append([span._replace(click=column.click) for span in line])
                lines += [[Span(" " * left), *row] for row in hidden]
                title = ""
        return lines if len(lines) > 1 else []

    def sentence(self, number: int) -> list[Line]:
        choice = self.page.choices[number]
        role = "heading" if number == self.chosen else ""
        instructions = choice.offer.instructions if choice.offer else ()
        lines = []
        for instruction in instructions:
            if self.how.in_full:
                lines += wrap(instruction.sentence, self.width, lead=" - ")
            else:
                lines += summary_lines(instruction, self.width)
        if not instructions:
            lines = wrap(choice.sentence, self.width, role, f" {self.columns[number].title}: ")
        for text in choice.breaches:
            lines += wrap(text, self.width, "bad", f"   {BROKEN} ")
        return lines

    def twins(self) -> list[Line]:
        """Say which choices are not drawn, since another has their schedule."""
        page, titles = self.page, [choice.title for choice in self.page.choices]
        drawn = {page.first_alike[k]: titles[k] for k in self.distinct}
        said = [
            f"{title} is the same as {drawn[page.first_alike[k]]}."
            for k, title in enumerate(titles)
            if k not in self.distinct
        ]
        return wrap(" ".join(said), self.width, "dim", " ") if said else []

    def remarks(self) -> list[Line]:
        lines = wrap(self.page.verdict, self.width, "good", " ") if self.page.verdict else []
        for number, text in enumerate(self.page.remarks):
            indented = number and not self.page.offers
            lines += wrap(text, self.width, "warning", "   " if indented else " ")
        return lines

    def _that_fit(self, fit: Callable[[list[int]], bool]) -> list[int]:
        """The present schedule, the chosen and the recommended one, and as many more as `fit`."""
        kept = list(self.distinct)
        spare = [k for k in kept[1:] if k != self.chosen]
        spare.sort(key=lambda k: (k != self.page.recommended, abs(k - (self.chosen or 0))))
        while self.chosen is not None and spare and not fit(kept):
            kept.remove(spare.pop())
        return kept

    def booked_table(self, minute_count: int | None = None) -> list[Line]:
        kept = self._that_fit(lambda kept: fits([self.columns[k] for k in kept], self.width))
        rows = [minute_rows(self.schedules[k].drawn) for k in kept]
        minutes = [dict(list(each.items())[:minute_count]) for each in rows]
        return cost_table([self.columns[k] for k in kept], self.width, self.how.editing, minutes)

    def plan_table(self, height: int) -> list[Line]:
        kept = self._that_fit(lambda kept: len(kept) - 1 <= most_plans(self.width))
        columns = [self.columns[k] for k in kept]
        offers = [self.page.offers[k] for k in kept]
        rooms = self.subjects if height == _EVERY_ROW else ()  # the Gantts give their ends too
        return plan_table(columns, offers, rooms, (self.width, height), self.how.editing)


def comparison(
    page: Choices, rooms: Sequence[str], width: int, how: HowShown | None = None
) -> list[Line]:
    """Lay out a page of choices. `rooms` are those that they are about."""
    layout = _Layout(page, rooms, width, how or HowShown())
    if page.to_confirm is not None and layout.chosen == page.to_confirm:
        return layout.sentence(page.to_confirm)

    worded = range(1, len(page.choices))
    if page.offers:
        said = [line for k in worded for line in ([_heading(layout, k)], *layout.sentence(k))]
        table = layout.plan_table(_EVERY_ROW)
    else:
        said = [line for k in worded for line in layout.sentence(k)]
        table = layout.booked_table()
    parts = [layout.remarks(), said, layout.gantts(layout.distinct), table]
    whole = [line for part in parts if part for line in (*part, [])][:-1]
    height = layout.how.height
    if height is None or len(whole) <= height:
        return whole
    return _plans_in(layout, height) if page.offers else _options_in(layout, height)


def _heading(layout: _Layout, number: int) -> Span:
    column = layout.columns[number]
    return Span(column.heading, "heading selected" if column.chosen else "dim", column.click)


def _plans_in(layout: _Layout, height: int) -> list[Line]:
    """Only the chosen plan's instructions. The table folds before the Gantts give way."""
    chosen = layout.chosen or 0
    said = layout.sentence(chosen)
    if not layout.how.in_full:  # so that the rest stays put as the choice changes
        longest = max(len(layout.sentence(k)) for k in layout.distinct)
        said += [[]] * (min(longest, _STEADY_LINES) - len(said))
    top = [*layout.remarks(), *said]

    table = layout.plan_table(_EVERY_ROW)
    every_gantt = layout.gantts(layout.distinct)
    if len(top + every_gantt + table) <= height:
        return _spaced(top + every_gantt, table, height)

    fullest_first = [layout.gantts(sorted({0, chosen}))]
    if layout.subjects:
        fewer_rooms = (_Rooms.OF_THE_CHOSEN, _Rooms.OF_THE_PAGE)
        fullest_first = [layout.gantts(layout.distinct, rooms) for rooms in fewer_rooms]
    if layout.how.editing or layout.how.in_full:  # these scroll
        return [*top, *fullest_first[-1], *table]
    for gantts in fullest_first:
        spare = height - len(top + gantts)
        if spare >= len(table):
            return _spaced(top + gantts, table, height)
        if spare >= _LEAST_TABLE:
            return _spaced(top + gantts, layout.plan_table(spare), height)

    offers = layout.page.offers
    changes = cost_changes(offers[0], offers[chosen], layout.width)
    gantts = fullest_first[-1]
    if chosen and not layout.subjects and len(top + changes + gantts) > height:
        gantts = layout.gantts([chosen, 0])  # what would be applied must not be below the fold
    return [*top, *changes, *gantts]


def _spaced(upper: list[Line], lower: list[Line], height: int) -> list[Line]:
    gap: list[Line] = [[]] if len(upper + lower) < height else []
    return [*upper, *gap, *lower]


def _options_in(layout: _Layout, height: int) -> list[Line]:
    """The other options lose their sentences, then their Gantts. The minutes stay on the screen."""
    said = layout.sentence(layout.chosen or 0) + layout.twins()
    said += [[]] * (2 - len(said))  # so that the rest stays put as the choice changes
    top = [*layout.remarks(), *said]
    table = layout.booked_table(_MINUTE_ROWS)
    ranking = 1 + _MINUTE_ROWS
    gantts = layout.gantts(layout.distinct)
    if len(top + gantts) + ranking > height:
        gantts = layout.gantts(
            [k for k in layout.distinct if k in (layout.distinct[0], layout.chosen)]
        )
    if len(top + gantts) + ranking > height:
        return [*top, *table[:ranking], *gantts, table[0], *table[ranking:]]
    return [*top, *gantts, *table]
