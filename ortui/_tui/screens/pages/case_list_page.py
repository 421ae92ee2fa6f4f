"""Every case of the day in a table that can be sorted."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from textual.app import ComposeResult
from textual.widgets import DataTable

from ortui._domain.model.day import Case
from ortui._reports.drawn_schedule import DrawnSchedule
from ortui._reports.gantt.legend import EMERGENCY
from ortui._reports.styled_text import count, natural
from ortui._reports.wording import case_details
from ortui._reports.wording.patient_status import status_without_slot
from ortui._tui.screens.base.page import KeyHint, Page

_COLUMNS = ("Case", "Room", "Start", "End", "Late", "State", "Surgeon", "Ward", "Procedure", "Note")
_OPTIONAL = ("Surgeon", "Ward", "Procedure", "Note")


class _Cell(NamedTuple):
    text: str
    order: int | None = None
    """What it is sorted by, if not its text."""


def _cells(schedule: DrawnSchedule, case: Case) -> dict[str, _Cell]:
    slot, start = schedule.view.slots.get(case.id), schedule.times.start(case.id)
    show = schedule.view.day.clock.show
    cells = {
        "Case": _Cell(EMERGENCY + case.id if case.emergency else case.id),
        "Room": _Cell(case.room),
        "State": _Cell(case_details.status(schedule, slot) if slot else status_without_slot(case)),
        "Surgeon": _Cell(case.surgeon or ""),
        "Ward": _Cell(case.ward or ""),
        "Procedure": _Cell(case.procedure or ""),
        "Note": _Cell(case.note or ""),
    }
    if start is None or slot is None:
        return cells | dict.fromkeys(("Start", "End", "Late"), _Cell(""))
    end, late = start + slot.duration, start - case.reference
    return cells | {
        "Start": _Cell(show(start), start),
        "End": _Cell(show(end), end),
        "Late": _Cell(f"{late:+4}" if late else "", -late),
    }


class CaseListPage(Page):
    def __init__(self, at: str | None, pick: Callable[[str], None]) -> None:
        super().__init__()
        self.pick, self._first = pick, at
        self.table: DataTable[object] = DataTable(
            cursor_type="row", cursor_background_priority="css", fixed_columns=1
        )
        self.order, self.backwards = "Start", False
        self._shown: tuple[DrawnSchedule, str, bool] | None = None
        self._columns: list[str] = []
        self._names: list[str] = []

    def body(self) -> ComposeResult:
        yield self.table

    def title_text(self) -> str:
        return f"{count(len(self.app.session.view.day.cases), 'case')}, by {self.order.lower()}"

    def remarks(self) -> Sequence[str]:
        return ["AS BOOKED" if self.app.show_booked else "", "late: minutes after plan or arrival"]

    def key_hints(self) -> Sequence[KeyHint]:
        return [
            KeyHint("left right", "sort by"),
            KeyHint("=r", "reverse"),
            KeyHint("choose", "show on the board"),
            KeyHint("back", "back"),
        ]

    def on_mount(self) -> None:
        self._fill()

    def redraw(self) -> None:
        self._fill()
        super().redraw()

    def _fill(self) -> None:
        schedule, theme = self.app.drawn_schedule(self.app.session.score), self.app.user_theme
        if self._shown == (schedule, self.order, self.backwards):
            return
        self._shown, at = (schedule, self.order, self.backwards), self._selected or self._first
        cases = {case.id: case for case in schedule.view.day.cases}
        rows = {name: _cells(schedule, case) for name, case in cases.items()}
        self._columns = [
            c for c in _COLUMNS if c not in _OPTIONAL or any(r[c].text for r in rows.values())
        ]

        def order(name: str) -> tuple[bool, int, object]:
            text, number = rows[name][self.order]
            return not text and number is None, number or 0, natural(text)

        by_time = sorted(rows, key=lambda name: rows[name]["Start"].order or 0)
        self._names = sorted(by_time, key=order, reverse=self.backwards)
        self.table.clear(columns=True)
        for column in self._columns:
            role = "key inverse" if column == self.order else ""
            self.table.add_column(theme.text(column, role), key=column)
        for name in self._names:
            over = cases[name].cancelled is not None or cases[name].actual_end is not None
            role = "dim" if over else ""
            self.table.add_row(*(theme.text(rows[name][c].text, role) for c in self._columns))
        if at in self._names:
            self.table.move_cursor(row=self._names.index(at))

    @property
    def _selected(self) -> str | None:
        return self._names[self.table.cursor_row] if self._names else None

    def handler_for_key(self, key: str) -> Callable[[], object] | None:
        return super().handler_for_key(key) or (self._reverse if key == "r" else None)

    def _reverse(self) -> None:
        self.backwards = not self.backwards

    def do_sort(self, column: str) -> None:
        self.backwards = column == self.order and not self.backwards
        self.order = column

    def _sort_beside(self, by: int) -> None:
        place = self._columns.index(self.order) if self.order in self._columns else 0
        self.do_sort(self._columns[(place + by) % len(self._columns)])
        # Columns off the right edge come into view as the order reaches them.
        far = self._columns.index(self.order) > len(self._columns) // 2 + 1
        self.table.scroll_to(x=self.table.max_scroll_x if far else 0, animate=False)

    def on_data_table_header_selected(self, event: DataTable.HeaderSelected) -> None:
        self.app.handle_click(("sort", event.column_key.value or self.order))

    def on_data_table_row_selected(self) -> None:
        self.app.handle_click(("choose", ""))

    def do_left(self) -> None:
        self._sort_beside(-1)

    def do_right(self) -> None:
        self._sort_beside(1)

    def do_up(self) -> None:
        self.table.action_cursor_up()

    def do_down(self) -> None:
        self.table.action_cursor_down()

    def do_page_up(self) -> None:
        self.table.action_page_up()

    def do_page_down(self) -> None:
        self.table.action_page_down()

    def do_choose(self) -> None:
        self.app.close(self)
        if self._selected:
            self.pick(self._selected)
