"""What the board and the what-if page share: the Gantt, its panels, and moving about in it."""

from collections.abc import Sequence

from textual.app import ComposeResult
from textual.containers import Container, Vertical

from ortui._domain.errors import RefusedError
from ortui._domain.model.day import Case
from ortui._domain.model.patient_status import Status
from ortui._domain.schedule.slot import Slot
from ortui._reports.drawn_schedule import DrawnSchedule
from ortui._reports.gantt.legend import BROKEN
from ortui._reports.pages import score_report
from ortui._reports.pages.cost_table import Column, cost_table
from ortui._reports.pages.waiting_and_overtime import headline
from ortui._reports.styled_text import Line, Span, count, wrap
from ortui._reports.wording.patient_status import status_without_slot
from ortui._scoring.score import Score
from ortui._tui.screens.base.page import Page
from ortui._tui.screens.base.text_page import TextPage
from ortui._tui.screens.board import panels
from ortui._tui.widgets.gantt import GanttContent, GanttView
from ortui._tui.widgets.gantt_cursor import GanttCursor
from ortui._tui.widgets.headings import rule
from ortui._tui.widgets.styled_lines import Panel, StyledLines
from ortui._tui.widgets.window_sizes import TALL, WIDE

_ZOOM_STEP = 1.42
_ROWS_BESIDES_ROOMS = 13
"""The title, headline, ruler, loads, case, advice and keys."""
_READING = "Reading the earlier days, to work out the expected times..."


class GanttPage(Page):
    def __init__(self, cursor: GanttCursor) -> None:
        super().__init__()
        self.cursor = cursor

    def body(self) -> ComposeResult:
        yield StyledLines(self._headline, id="headline")
        with Vertical(id="rooms"):
            yield GanttView(self.cursor, self._gantt_content)
            yield StyledLines(self.pending_lines, id="pending")
            with Container(id="panels"):
                yield Panel(self._case_panel, id="case")
                yield Panel(self._attention_panel, id="attention")
                yield Panel(self._cost_panel, id="costs")
        yield StyledLines(self._summary, id="summary")

    @property
    def score(self) -> Score:
        return self.app.session.score

    @property
    def schedule(self) -> DrawnSchedule:
        return self.app.drawn_schedule(self.score)

    @property
    def room(self) -> str:
        """The selected room's id. Raises RefusedError if there is none."""
        if not (room := self.cursor.room(self.score.view)):
            raise RefusedError("This day has no rooms yet.")
        return room.id

    @property
    def off_chart_case(self) -> Case | None:
        """The selected case, if it has no bar."""
        return self.cursor.off_chart_case(self.score.view)

    @property
    def case(self) -> Case:
        """The selected case, with a bar or without. Raises RefusedError if there is none."""
        return self.off_chart_case or self.slot.case

    @property
    def slot(self) -> Slot:
        """The selected case's slot. Raises RefusedError if there is none."""
        if case := self.off_chart_case:
            raise RefusedError(f"{case.id} is {status_without_slot(case)}, so it has no time.")
        if not (slot := self.cursor.slot(self.score.view)):
            raise RefusedError(f"{self.room} has no cases.")
        return slot

    def waiting_slot(self) -> Slot:
        """Return the selected case if it is waiting, or else the room's next."""
        if not self.slot.fixed:
            return self.slot
        if self.cursor.case == self.slot.id and self.slot.status is Status.WAITING_FOR_A_BED:
            raise RefusedError(
                f"{self.slot.id} is still in its room, with no bed. Select a waiting case."
            )
        if not (queue := self.score.view.queue(self.room)):
            raise RefusedError(f"{self.room} has no waiting case.")
        return queue[0]

    def gantt_content(self) -> GanttContent:
        return GanttContent(self.schedule)

    def columns(self) -> list[Column]:
        """Return the columns of the panel of costs."""
        return [Column("", self.score)]

    def case_notes(self, name: str) -> Sequence[str]:
        """Return any further lines for a case's panel, such as what the record system lacks."""
        return ()

    def pending_lines(self, width: int) -> list[Line]:
        """Return the rows straight under the chart."""
        return []

    def footnote(self) -> str:
        """Return a sentence for the foot of the attention panel, shown if there is room."""
        return ""

    def summary(self, width: int) -> list[Line]:
        """Return the lines between the panels and the footer."""
        return []

    def attention_items(self, width: int) -> list[list[Line]]:
        """Return the lines of each item in the attention panel, most urgent first."""
        schedule = self.schedule
        clashes = [score_report.marked(BROKEN, c.sentence, width) for c in schedule.double_bookings]
        return clashes + [
            score_report.conflict_lines(schedule.drawn, [each], width)
            for each in schedule.conflicts
            if self.app.show_booked or each.rule != "deadline"  # the alarm has those
        ]

    def remarks(self) -> Sequence[str]:
        if not self.score.view.day.cases:
            return ["no cases yet"]
        if not self.app.show_booked:
            return []
        conflicts = count(
            len(self.score.conflicts) + len(self.schedule.double_bookings), "conflict"
        )
        return [f"AS BOOKED: {conflicts}", f"total {self.score.total:.1f}"]

    @property
    def _times_known(self) -> bool:
        return self.app.times_known.is_set()

    def _gantt_content(self) -> GanttContent:
        if self._times_known:
            return self.gantt_content()
        return GanttContent(self.schedule, show_ranges=True, show_ends=False)

    def _summary(self, width: int) -> list[Line]:
        return self.summary(width) if self._times_known else wrap(_READING, width, "dim", " ")

    def _headline(self, width: int) -> list[Line]:
        if not self.score.view.slots or self.app.size.height < 20:
            return []
        below, height = self._gantt_content().rows_below, self.app.size.height
        hides_a_room = len(self.score.view.day.rooms) + below + _ROWS_BESIDES_ROOMS > height
        if below and hides_a_room and height < TALL:
            return []
        lines = headline(self.schedule.drawn, width - 1)
        return [[Span(" "), *line] if self._times_known else [] for line in lines]

    def _case_panel(self, width: int, height: int) -> list[Line]:
        if not self._times_known:
            return []
        slot = self.cursor.slot(self.schedule.view)
        more = f"{self.app.keymap.shown('details')} more" if self.action_method("details") else ""
        notes = self.case_notes(slot.id) if slot else ()
        if case := self.off_chart_case:
            return panels.off_chart_panel(
                self.score.view, case, self.case_notes(case.id), (width, height), more
            )
        return panels.case_panel(self.schedule, slot, notes, (width, height), more)

    def _attention_panel(self, width: int, height: int) -> list[Line]:
        if not self._times_known:
            return []
        title = [rule("Attention", width)] if self.app.size.width >= WIDE or height > 3 else []
        items, key = self.attention_items(width), self.app.keymap.shown("conflicts")
        lines = [*title, *panels.items_that_fit(items, (width, height - len(title)), key)]
        if title and not items:
            said_elsewhere = self.alarms() or self.gantt_content().alert_roles
            lines.append([Span(" Nothing else." if said_elsewhere else " Nothing.", "dim")])
        footnote = wrap(self.footnote(), width, "dim", " ")
        return [*lines, [], *footnote] if title and len(lines + footnote) < height else lines

    def _cost_panel(self, width: int, height: int) -> list[Line]:
        return panels.cost_panel(self.columns(), (width, height))

    def do_up(self) -> None:
        self.cursor.move_room(-1)

    def do_down(self) -> None:
        self.cursor.move_room(1)

    def do_page_up(self) -> None:
        self.cursor.move_room(-self.cursor.rooms_in_view)

    def do_page_down(self) -> None:
        self.cursor.move_room(self.cursor.rooms_in_view)

    def do_left(self) -> None:
        self.cursor.move_case(self.score.view, -1)

    def do_right(self) -> None:
        self.cursor.move_case(self.score.view, 1)

    def do_pick_room(self, name: str) -> None:
        self.cursor.pick_room(self.score.view, name)

    def do_pick_case(self, name: str) -> None:
        self.cursor.pick_case(self.score.view, name)

    def do_find(self) -> None:
        from ortui._tui.screens.board.find_palette import find_palette

        self.app.open(find_palette(self.app, self.schedule, self.do_pick_case, self.do_pick_room))

    def do_booked(self) -> None:
        self.app.show_booked = not self.app.show_booked
        key = self.app.keymap.shown("booked")
        if self.app.show_booked:
            self.app.say(f"As booked, as if nobody had to wait for anyone. {key} goes back.", "dim")

    def do_conflicts(self) -> None:
        self.app.open(TextPage("Conflicts and penalties, as booked", self.conflict_page_lines))

    def conflict_page_lines(self, width: int) -> list[Line]:
        score = self.score
        costs = cost_table([Column("", score)], width)[1:]
        return [
            *score_report.all_conflicts(score, width),
            *score_report.double_booking_lines(self.schedule, width),
            [],
            *costs,
            *score_report.charges(score, width),
        ]

    def do_zoom_in(self) -> None:
        self.cursor.rescale(self.score.view, _ZOOM_STEP)

    def do_zoom_out(self) -> None:
        self.cursor.rescale(self.score.view, 1 / _ZOOM_STEP - 1e-9)

    def do_earlier(self) -> None:
        self.cursor.scroll(-1)

    def do_later(self) -> None:
        self.cursor.scroll(1)
