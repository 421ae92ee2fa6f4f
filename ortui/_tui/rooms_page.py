"""What the board and the what-if page share: the Gantt, and moving about in it."""

from typing import TYPE_CHECKING

from ortui._domain.errors import RefusedError
from ortui._domain.slot import Slot
from ortui._scoring.score import Score
from ortui._tui import readings
from ortui._tui.chart import Chart
from ortui._tui.page import Page, Reading

if TYPE_CHECKING:
    from ortui._tui.app import BoardApp


class RoomsPage(Page):
    def __init__(self, app: "BoardApp", chart: Chart) -> None:
        super().__init__(app)
        self.chart = chart

    @property
    def score(self) -> Score:
        return self.app.session.score

    @property
    def room(self) -> str:
        if not (room := self.chart.room(self.score.view)):
            raise RefusedError("This day has no rooms yet.")
        return room.id

    @property
    def slot(self) -> Slot:
        if not (slot := self.chart.slot(self.score.view)):
            raise RefusedError(f"{self.room} has no cases.")
        return slot

    @staticmethod
    def chart_height(width: int, height: int) -> int:
        """What is left after the title, the advice line and the panel."""
        return height - 2 - (13 if width >= 130 and height >= 38 else 7 if height > 18 else 3)

    def do_up(self) -> None:
        self.chart.move_room(-1)

    def do_down(self) -> None:
        self.chart.move_room(1)

    def do_page_up(self) -> None:
        self.chart.move_room(-self.chart.rows)

    def do_page_down(self) -> None:
        self.chart.move_room(self.chart.rows)

    def do_left(self) -> None:
        self.chart.move_case(self.score.view, -1)

    def do_right(self) -> None:
        self.chart.move_case(self.score.view, 1)

    def do_pick_room(self, name: str) -> None:
        self.chart.pick_room(self.score.view, name)

    def do_pick_case(self, name: str) -> None:
        self.chart.pick_case(self.score.view, name)

    def do_conflicts(self) -> None:
        self.app.open(
            Reading(
                self.app, "Conflicts and penalties", lambda w: readings.conflicts(self.score, w)
            )
        )

    def do_zoom_in(self) -> None:
        self.chart.rescale(self.score.view, 2**0.5)

    def do_zoom_out(self) -> None:
        self.chart.rescale(self.score.view, 0.5**0.5 - 1e-9)

    def do_earlier(self) -> None:
        self.chart.scroll(-1)

    def do_later(self) -> None:
        self.chart.scroll(1)
