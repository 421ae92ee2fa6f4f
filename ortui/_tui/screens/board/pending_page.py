"""The chart with its pending patients under it, and how they are selected."""

from ortui._domain.errors import RefusedError
from ortui._domain.model.day import Case
from ortui._reports.styled_text import Line
from ortui._reports.wording.patient_status import status_without_slot
from ortui._reports.wording.pending import advice_by_case, pending_cases
from ortui._tui.screens.board import pending_rows
from ortui._tui.screens.board.gantt_page import GanttPage


class PendingPage(GanttPage):
    """Lists the unplaced, the blocked and those with no bed, as rows after the last room."""

    @property
    def pending_height(self) -> int:
        return min(
            len(pending_cases(self.score.view)), pending_rows.most_rows(self.app.size.height)
        )

    def pending_lines(self, width: int) -> list[Line]:
        view = self.score.view
        if not (cases := pending_cases(view)):
            return []
        report = self.app.adviser.shown if self.app.times_known.is_set() else None
        advice = (
            advice_by_case(view, report.instructions, report.advice.stand_ins) if report else {}
        )
        size, key = (width, self.pending_height), self.app.keymap.shown("pending")
        return pending_rows.pending_lines(view, cases, advice, self.cursor.case, size, key)

    def _off_chart_names(self) -> list[str]:
        view = self.score.view
        return [each.case.id for each in pending_cases(view) if each.case.id not in view.slots]

    def do_down(self) -> None:
        """Go on from the last room to the cases that are listed under the chart."""
        names, rooms = self._off_chart_names(), self.score.view.day.rooms
        if self.cursor.case in names:
            self.do_pick_case(names[min(names.index(self.cursor.case) + 1, len(names) - 1)])
        elif names and self.cursor.room_number >= len(rooms) - 1:
            self.do_pick_case(names[0])
        else:
            super().do_down()

    def do_up(self) -> None:
        names, rooms = self._off_chart_names(), self.score.view.day.rooms
        if self.cursor.case not in names:
            super().do_up()
        elif place := names.index(self.cursor.case):
            self.do_pick_case(names[place - 1])
        elif rooms:
            self.do_pick_room(rooms[-1].id)

    def do_pending(self) -> None:
        if not (names := [each.case.id for each in pending_cases(self.score.view)]):
            self.app.say("Nobody is unplaced, blocked or waiting for a bed.")
            return
        place = names.index(self.cursor.case) + 1 if self.cursor.case in names else 0
        self.do_pick_case(names[place % len(names)])

    def case_to_place(self) -> Case:
        """Return the selected emergency, or else the first in the queue, or else the room's."""
        view = self.score.view
        if case := self.off_chart_case:
            if case.block or not case.waiting:
                raise RefusedError(f"{case.id} is {status_without_slot(case)}, so it has no time.")
            return case

        in_room = [slot.case for slot in view.queue(self.room) if slot.case.emergency]
        picked = [case for case in in_room if case.id == self.cursor.case]
        if not (cases := [*picked, *(case for case in view.unplaced if not case.block), *in_room]):
            raise RefusedError("Select a waiting emergency first.")
        return cases[0]
