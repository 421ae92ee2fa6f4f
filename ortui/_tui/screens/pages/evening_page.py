"""The evening: the falls in staff, each room's last case, and the keys to act on it."""

from collections.abc import Callable, Sequence
from functools import partial

from textual.app import ComposeResult

from ortui._domain.errors import RefusedError
from ortui._reports.pages import score_report
from ortui._reports.styled_text import Line
from ortui._scoring.score import Score
from ortui._sessions.evening.evening_report import EveningReport, outcome_lines, report_evening
from ortui._sessions.evening.last_cases import LastCase
from ortui._tui.screens.base.list_page import ListPage
from ortui._tui.screens.base.page import KeyHint
from ortui._tui.widgets.headings import rule
from ortui._tui.widgets.styled_lines import StyledLines

_ON_THE_CASE = ("start", "move", "cancel")
"""The board's actions that work here, on the selected last case."""


class EveningPage(ListPage):
    empty_text = "Looking ahead..."

    def __init__(self, pick_case: Callable[[str], None]) -> None:
        super().__init__("The evening")
        self.pick_case = pick_case
        self.report: EveningReport | None = None
        self._reported_on: Score | None = None
        self._working = False

    def body(self) -> ComposeResult:
        yield self.options
        yield StyledLines(self._outcomes)

    def on_mount(self) -> None:
        self._keep_up()

    def redraw(self) -> None:
        self._keep_up()
        super().redraw()

    def _keep_up(self) -> None:
        """Work the evening out again if the day has changed, one job at a time."""
        session = self.app.session
        if self._working or self._reported_on is session.score:
            return
        self._working, self._reported_on = True, session.score
        work = partial(report_evening, session.drawn_schedule, session.past_days())
        self.app.in_background(work, self._done, partial(self._done, None))

    def _done(self, report: EveningReport | None) -> None:
        self.report, self._working = report, False

    def title_text(self) -> str:
        view = self.report.view if self.report else self.app.session.view
        return f"The evening, as expected at {score_report.view_text(view)}"

    def remarks(self) -> Sequence[str]:
        return ["looking ahead..."] if self._working else []

    def alarms(self) -> Sequence[str]:
        return self.app.alarms(self.app.session.score)

    def rows(self, width: int) -> dict[str, list[Line]]:
        if not (report := self.report):
            return {}
        rows = {f"{self.HEADING}staff": report.staff_lines(width)}
        if report.last_cases:
            heads, *lines = report.table_lines()
            rows[f"{self.HEADING}rooms"] = [[], heads]
            for each, line in zip(report.last_cases, lines, strict=True):
                rows[f"room {each.case.room}"] = [line]
        return rows

    @property
    def _last_case(self) -> LastCase | None:
        cases = self.report.last_cases if self.report else ()
        return next((each for each in cases if f"room {each.case.room}" == self.selected), None)

    def _outcomes(self, width: int) -> list[Line]:
        if not (last := self._last_case):
            return []
        heading = " ".join(filter(None, [last.case.id, last.case.procedure]))
        return [rule(heading, width), *outcome_lines(last, width)]

    def on_option_list_option_highlighted(self) -> None:
        self.redraw()

    def key_hints(self) -> Sequence[KeyHint]:
        acts = [] if self.app.session.read_only else [*_ON_THE_CASE, "stay_on", "undo"]
        return [
            KeyHint("up down", "room"),
            *(
                KeyHint(name, name.replace("_", " "))
                for name in acts
                if self.app.board.action_method(name)
            ),
            KeyHint("choose", "on the board"),
            KeyHint("back", "back"),
        ]

    def action_method(self, action: str) -> Callable[..., object] | None:
        on_the_board = self.app.board.action_method(action)
        if action in _ON_THE_CASE and on_the_board:
            return partial(self._act_on_case, on_the_board)
        return (
            on_the_board
            if action in ("undo", "redo", "carry", "stay_on")
            else super().action_method(action)
        )

    def _act_on_case(self, act: Callable[[], object]) -> None:
        if not (last := self._last_case):
            raise RefusedError("No last case is selected.")
        # Otherwise the board would go on to the room's next case, which is another patient.
        slot = self.app.session.view.slots.get(last.case.id)
        if not slot or slot.fixed:
            raise RefusedError(f"{last.case.id} is not waiting.")
        self.pick_case(slot.id)
        act()

    def do_choose(self) -> None:
        self.app.close(self)
        if last := self._last_case:
            self.pick_case(last.case.id)
