"""Moving cases by hand, with the costs and conflicts following each key."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from ortui._reports import pages, words
from ortui._reports.costs import Column
from ortui._reports.lines import Line, count, wrap
from ortui._scoring.score import Score
from ortui._sessions.proposals import Proposal
from ortui._sessions.what_if import WhatIf
from ortui._tui import panels
from ortui._tui.chart import Chart
from ortui._tui.page import bar
from ortui._tui.rooms_page import RoomsPage

if TYPE_CHECKING:
    from ortui._tui.app import BoardApp


class WhatIfPage(RoomsPage):
    def __init__(self, app: "BoardApp", chart: Chart, apply: Callable[[Proposal], None]) -> None:
        super().__init__(app, chart)
        self.draft, self.apply = WhatIf(app.session.score), apply

    @property
    def score(self) -> Score:
        return self.draft.score

    def draw(self, width: int, height: int) -> list[Line]:
        current, score = self.draft.current, self.score
        totals = (
            f"total {current.total:.2f} to {score.total:.2f} ({score.total - current.total:+.2f})"
        )
        lines = [
            bar(
                f"What-if at {pages.view_text(score.view)}",
                f"{totals}   {count(len(score.conflicts), 'conflict')}",
                width,
            )
        ]
        lines += self.chart.draw(score, width, self.chart_height(width, height))
        shifts = words.cost_shifts(current, score)
        costs = ", ".join(
            f"{name} {shift:+.2f}" for name, shift in shifts.items() if abs(shift) >= 0.005
        )
        text = f"{words.capital(words.instructions(current, score))}. {words.capital(costs)}"
        said = wrap(
            "Nothing is in force until you apply it." if score is current else text,
            width,
            "heading",
            " ",
        )[:2]
        rows, columns = (
            height - len(lines) - len(said),
            [Column("Current", current), Column("What-if", score)],
        )
        below = panels.panel(
            score,
            (self.chart.slot(score.view), None),
            [],
            columns,
            (width, rows),
            self.app.keymap.shown("conflicts"),
        )
        return [*lines, *(below + [[]] * rows)[:rows], *said]

    def hints(self) -> Sequence[tuple[str, str]]:
        hints = [
            ("sooner delay", "shift"),
            ("ahead behind", "reorder"),
            ("room_up room_down", "room"),
            ("pin", "pin"),
        ]
        return [
            *hints,
            ("choose", "apply"),
            ("undo", "undo"),
            ("drop", "cancel case"),
            ("back", "drop"),
        ]

    def _change(self, change: Callable[..., None], *amount: int) -> None:
        name = self.slot.id
        change(name, *amount)
        self.chart.pick_case(self.score.view, name)

    def do_sooner(self) -> None:
        self._change(self.draft.shift, -1)

    def do_delay(self) -> None:
        self._change(self.draft.shift, 1)

    def do_ahead(self) -> None:
        self._change(self.draft.reorder, -1)

    def do_behind(self) -> None:
        self._change(self.draft.reorder, 1)

    def do_room_up(self) -> None:
        self._change(self.draft.move, -1)

    def do_room_down(self) -> None:
        self._change(self.draft.move, 1)

    def do_pin(self) -> None:
        self._change(self.draft.pin)

    def do_drop(self) -> None:
        self._change(self.draft.cancel)

    def do_undo(self) -> None:
        self._change(lambda _: self.draft.back())

    def do_choose(self) -> None:
        if proposal := self.draft.proposal():
            self.apply(proposal)
        self.app.close(self)
