"""A set of choices laid out as lines: Gantts, sentences, minutes and the table of costs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from rich.cells import cell_len

from ortui._reports.drawn_schedule import DrawnSchedule, as_booked
from ortui._reports.gantt import chart
from ortui._reports.gantt.bars import room_rows
from ortui._reports.gantt.legend import CURSOR, RECOMMENDED
from ortui._reports.gantt.time_axis import Axis, extent, ruler
from ortui._reports.pages.cost_table import Column, cost_table, fits
from ortui._reports.pages.waiting_and_overtime import minute_rows
from ortui._reports.styled_text import Line, Span, fit, safe, wrap
from ortui._scoring.score import Score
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
    draw: Callable[[Score], DrawnSchedule]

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
        if number == 0:
            named |= self._own_rooms(self.chosen or 0)
        return [room.id for room in self.columns[0].score.view.day.rooms if room.id in named]

    def gantts(self, numbers: Sequence[int]) -> list[Line]:
        """Draw the choices with these numbers, on an axis that is the same whichever are shown."""
        everyone = range(len(self.columns))
        schedules = [self.draw(column.score) for column in self.columns]
        view, rooms = schedules[0].view, sorted({r for k in everyone for r in self.rooms(k)})
        if not rooms:
            return []
        begin, end = extent([each.drawn for each in schedules], rooms)
        begin = min(max(begin, (view.now - _LOOK_BACK) // 30 * 30), end - 120)
        names = chart.row_labels([room.id for room in view.day.rooms], self.width)[0]
        name_width = max(cell_len(names[room]) for room in rooms) + 1
        title_width = max(cell_len(safe(each.title)) for each in self.columns) + len(CURSOR) + 1
        left = title_width + name_width
        axis = Axis.between(begin, end, self.width - left - chart.ENDING_WIDTH)
        lines = [[Span(" " * left), *ruler(view, axis)]]
        for k in numbers:
            column, drawn = self.columns[k], schedules[k].drawn
            title = column.heading if column.chosen else f" {column.title}"
            role = "heading selected" if column.chosen else ""
            for room in map(view.day.room, self.rooms(k)):
                (bars,) = room_rows(schedules[k], room, axis)
                label = [Span(title, role), Span(" " * (title_width - cell_len(safe(title))))]
                label.append(Span(fit(names[room.id], name_width), "dim"))
                line = [*label, *bars, Span(" "), chart.room_ending(drawn, room)]
                lines.append([span._replace(click=column.click) for span in line])
                title = ""
        return lines

    def sentence(self, number: int) -> list[Line]:
        lead = f" {self.columns[number].title}: "
        first, *more = self.page.choices[number].sentence.split("\n")
        role = "heading" if number == self.chosen and not more else ""
        if not more:
            return wrap(first, self.width, role, lead)
        listed = (
            wrap(text, self.width, lead=f" {k:2}. ") for k, text in enumerate([first, *more], 1)
        )
        return [line for lines in listed for line in lines]

    def remarks(self) -> list[Line]:
        return [
            line
            for k, text in enumerate(self.page.remarks)
            for line in wrap(text, self.width, "warning", "   " if k else " ")
        ]

    def table(self, editing: str | None, minute_count: int | None = None) -> _Table:
        """The current schedule, the chosen and the recommended one, and as many more as fit."""
        kept = list(range(len(self.columns)))
        spare = [k for k in kept if k not in (0, self.chosen)]
        spare.sort(key=lambda k: (k != self.page.recommended, abs(k - (self.chosen or 0))))
        shown = self.columns
        while self.chosen is not None and spare and not fits(shown, self.width):
            kept.remove(spare.pop())
            shown = [self.columns[k] for k in kept]
        rows = [minute_rows(self.draw(column.score).drawn) for column in shown]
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
    picture: Callable[[Score], DrawnSchedule] = as_booked,
) -> list[Line]:
    """Lay out a page of choices. `rooms` are those that they are about.

    With too little `height`, the other choices lose their sentences, then their Gantts. The rows
    that rank them stay on the screen, though the stakeholders' rows may not.
    """
    layout = _Layout(page, rooms, width, chosen, picture)
    everyone = range(len(page.choices))
    worded = [k for k in everyone if k or page.choices[k].recommended]
    remarks, gantts = layout.remarks(), layout.gantts(everyone)
    said = [line for k in worded for line in layout.sentence(k)]
    parts = [remarks, said, gantts, layout.table(editing).lines]
    spaced = [line for part in parts if part for line in (*part, [])][:-1]
    if height is None or len(spaced) <= height:
        return spaced
    said = [] if chosen is None else layout.sentence(chosen)
    said += [[]] * (2 - len(said))  # so that the rest stays put as the choice changes
    table, ranking = layout.table(editing, minute_count=3)
    spare = height - len(remarks + said) - ranking
    if len(gantts) > spare:
        gantts = layout.gantts(sorted({0, chosen or 0}))
    if len(gantts) > spare:
        return [*remarks, *said, *table[:ranking], *gantts, table[0], *table[ranking:]]
    return [*remarks, *said, *gantts, *table]
