"""Moving cases by hand, with the minutes, costs and conflicts following each key."""

from collections.abc import Callable, Sequence
from functools import partial

from ortui._reports.gantt.legend import BROKEN
from ortui._reports.pages import score_report
from ortui._reports.pages.cost_table import Column
from ortui._reports.styled_text import Line, wrap
from ortui._reports.wording import sentences
from ortui._reports.wording.sentences import broken_safeguards
from ortui._scoring.score import Score
from ortui._sessions.proposals.proposal import Proposal
from ortui._tui.screens.base.page import KeyHint
from ortui._tui.screens.board.gantt_page import GanttPage
from ortui._tui.widgets.gantt_cursor import GanttCursor

_MOST_ENDS = 3


class WhatIfPage(GanttPage):
    def __init__(
        self, current: Score, cursor: GanttCursor, apply: Callable[[Proposal], None]
    ) -> None:
        super().__init__(cursor)
        self.what_if, self.apply = self.app.what_if(current), apply

    @property
    def score(self) -> Score:
        return self.what_if.score

    def title_text(self) -> str:
        return f"What-if at {score_report.view_text(self.score.view)}"

    def remarks(self) -> Sequence[str]:
        before, after = self.what_if.current.total, self.score.total
        totals = f"booked total {before:.2f} to {after:.2f} ({after - before:+.2f})"
        return [*super().remarks()[:1], totals]

    def alarms(self) -> Sequence[str]:
        return self.app.alarms(self.score)

    def columns(self) -> list[Column]:
        return [Column("Current", self.what_if.current), Column("What-if", self.score)]

    def summary(self, width: int) -> list[Line]:
        current = self.what_if.current
        if self.score is current:
            return wrap("Nothing is in force until you apply it.", width, "dim", " ")
        before, after = map(self.app.expected_schedule, (current, self.score))
        ends = sentences.room_ends(before, after)
        if len(ends) > _MOST_ENDS:
            ends = [f"{len(ends)} rooms end at another time"]
        effects = (
            "; ".join([*ends, *sentences.gains(current, self.score)]) or "nobody gains or loses"
        )
        said = wrap(f"{sentences.capital(self.what_if.words)}: {effects}.", width, "heading", " ")
        for text in broken_safeguards(before, after)[:1]:
            said += score_report.marked(BROKEN, text, width, "bad")
        return said

    def key_hints(self) -> Sequence[KeyHint]:
        return [
            KeyHint("sooner delay", "shift"),
            KeyHint("ahead behind", "reorder"),
            KeyHint("move", "room"),
            KeyHint("pin", "pin"),
            KeyHint("choose", "apply"),
            KeyHint("undo", "undo"),
            KeyHint("room_up room_down", "next room"),
            KeyHint("drop", "cancel case"),
            KeyHint("booked", "as booked"),
            KeyHint("back", "discard"),
        ]

    def _change(self, change: Callable[..., None], *amount: int) -> None:
        name = self.slot.id
        change(name, *amount)
        self.do_pick_case(name)

    def do_sooner(self) -> None:
        self._change(self.what_if.shift, -1)

    def do_delay(self) -> None:
        self._change(self.what_if.shift, 1)

    def do_ahead(self) -> None:
        self._change(self.what_if.reorder, -1)

    def do_behind(self) -> None:
        self._change(self.what_if.reorder, 1)

    def do_room_up(self) -> None:
        self._change(self.what_if.move, -1)

    def do_room_down(self) -> None:
        self._change(self.what_if.move, 1)

    def do_move(self) -> None:
        from ortui._tui.screens.pages.move_case_page import MoveCasePage

        name = self.waiting_slot().id
        self.app.open(MoveCasePage(self.what_if, name, partial(self.do_pick_case, name)))

    def do_pin(self) -> None:
        self._change(self.what_if.pin)

    def do_drop(self) -> None:
        self._change(self.what_if.cancel)

    def do_undo(self) -> None:
        self.app.say(f"Undone: {self.what_if.back()}.")

    def do_choose(self) -> None:
        if proposal := self.what_if.proposal():
            self.apply(proposal)
        self.app.close(self)
