"""A set of choices laid out as lines: Gantts, sentences, minutes and the table of costs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from rich.cells import cell_len

from ortui._reports.drawn_schedule import DrawnSchedule, as_booked
from ortui._reports.gantt import chart
from ortui._reports.gantt.bars import unstacked_rows
from ortui._reports.gantt.legend import BROKEN, CURSOR, RECOMMENDED
from ortui._reports.gantt.time_axis import Axis, extent, ruler
from ortui._reports.pages.cost_table import Column, cost_table, fits
from ortui._reports.pages.waiting_and_overtime import minute_rows
from ortui._reports.styled_text import Line, Span, fit, safe, wrap
from ortui._sessions.proposals.choices import Choices

_LOOK_BACK = 45
"""The Gantts start this many minutes before now."""


class _Table(NamedTuple):
    lines: list[Line]
    ranking_rows: int
    """How many lines come before the stakeholders: titles, minutes, and any expected cost."""


@dataclass(frozen=True)
class _Layout:
    page: Choices
    subjects: Sequence[str]
    width: int
    chosen: int | None
    show_booked: bool

    @cached_property
    def schedules(self) -> list[DrawnSchedule]:
        choices = self.page.choices
        return [as_booked(each.score) if self.show_booked else each.schedule for each in choices]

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
            title = f"{choice.title} {RECOMMENDED}" if choice.recommended else choice.title
            columns.append(
                Column(title, choice.score, choice.expected, k == self.chosen, ("pick", str(k)))
            )
        return columns

    def _own_rooms(self, number: int) -> set[str]:
        choice = self.page.choices[number]
        if choice.room:
            return {choice.room}
        return {*self.subjects, *(choice.proposal.rooms if choice.proposal else ())}

    def rooms(self, number: int) -> list[str]:
        """A choice draws the rooms that it is about. Current adds the chosen one's."""
        named = self._own_rooms(number)
        if number == self.distinct[0]:
            named |= self._own_rooms(0) | self._own_rooms(self.chosen or 0)
        return [room.id for room in self.columns[0].score.view.day.rooms if room.id in named]

    def gantts(self, numbers: Sequence[int]) -> list[Line]:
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
        title_width = max(cell_len(safe(each.title)) for each in self.columns) + len(CURSOR) + 1
        left = title_width + name_width
        axis = Axis.between(begin, end, self.width - left - chart.ending_width(schedules))
        lines = [[Span(" " * left), *ruler(view, axis)]]
        for k in numbers:
            column = self.columns[k]
            title = column.heading if column.chosen else f" {column.title}"
            role = "heading selected" if column.chosen else ""
            for room in map(view.day.room, self.rooms(k)):
                bars, *hidden = unstacked_rows(schedules[k], room, axis)
                label = [Span(title, role), Span(" " * (title_width - cell_len(safe(title))))]
                label.append(Span(fit(names[room.id], name_width), "dim"))
                line = [*label, *bars, Span(" "), chart.room_ending(schedules[k], room)]
                lines.append([span._replace(click=column.click) for span in line])
                lines += [[Span(" " * left), *row] for row in hidden]
                title = ""
        return lines

    def sentence(self, number: int) -> list[Line]:
        choice, lead = self.page.choices[number], f" {self.columns[number].title}: "
        first, *more = choice.sentence.split("\n")
        if more:
            numbered = enumerate([first, *more], 1)
            said = [wrap(text, self.width, lead=f" {k:2}. ") for k, text in numbered]
        else:
            said = [wrap(first, self.width, "heading" if number == self.chosen else "", lead)]
        said += [wrap(text, self.width, "bad", f"   {BROKEN} ") for text in choice.breaches]
        return [line for lines in said for line in lines]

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
        return [
            line
            for k, text in enumerate(self.page.remarks)
            for line in wrap(text, self.width, "warning", "   " if k else " ")
        ]

    def table(self, editing: str | None, minute_count: int | None = None) -> _Table:
        """The current schedule, the chosen and the recommended one, and as many more as fit."""
        kept = list(self.distinct)
        spare = [k for k in kept[1:] if k != self.chosen]
        spare.sort(key=lambda k: (k != self.page.recommended, abs(k - (self.chosen or 0))))
        shown = [self.columns[k] for k in kept]
        while self.chosen is not None and spare and not fits(shown, self.width):
            kept.remove(spare.pop())
            shown = [self.columns[k] for k in kept]
        rows = [minute_rows(self.schedules[k].drawn) for k in kept]
        minutes = [dict(list(each.items())[:minute_count]) for each in rows]
        ranked = any(column.expected is not None for column in shown)
        return _Table(cost_table(shown, self.width, editing, minutes), 1 + len(minutes[0]) + ranked)


def comparison(
    page: Choices,
    rooms: Sequence[str],
    width: int,
    *,
    chosen: int | None = None,
    height: int | None = None,
    editing: str | None = None,
    show_booked: bool = False,
) -> list[Line]:
    """Lay out a page of choices. `rooms` are those that they are about.

    With too little `height`, the other choices lose their sentences, then their Gantts. The rows
    that rank them stay on the screen, though the stakeholders' rows may not.
    """
    layout = _Layout(page, rooms, width, chosen, show_booked)
    if (number := page.to_confirm) is not None and chosen in (None, number):
        return layout.sentence(number)
    everyone = range(len(page.choices))
    worded = [k for k in everyone if k or page.choices[k].recommended]
    remarks, gantts = layout.remarks(), layout.gantts(layout.distinct)
    said = [line for k in worded for line in layout.sentence(k)]
    parts = [remarks, said, gantts, layout.table(editing).lines]
    spaced = [line for part in parts if part for line in (*part, [])][:-1]
    if height is None or len(spaced) <= height:
        return spaced
    said = ([] if chosen is None else layout.sentence(chosen)) + layout.twins()
    said += [[]] * (2 - len(said))  # so that the rest stays put as the choice changes
    table, ranking = layout.table(editing, minute_count=3)
    spare = height - len(remarks + said) - ranking
    if len(gantts) > spare:
        gantts = layout.gantts([k for k in layout.distinct if k in (layout.distinct[0], chosen)])
    if len(gantts) > spare:
        return [*remarks, *said, *table[:ranking], *gantts, table[0], *table[ranking:]]
    return [*remarks, *said, *gantts, *table]
