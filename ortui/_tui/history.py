"""Every journal entry, newest first, to undo or correct."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

from ortui._domain.errors import RefusedError
from ortui._reports.history import history_lines
from ortui._reports.lines import Line, Span
from ortui._reports.words import capital
from ortui._sessions.live import Live
from ortui._tui.menu import Item, Menu

if TYPE_CHECKING:
    from ortui._tui.app import BoardApp


class HistoryPage(Menu):
    overlay = False

    def __init__(
        self, app: "BoardApp", live: Live, ask: Callable[[str, Mapping[str, str], int], None]
    ) -> None:
        super().__init__(app, "History, newest first", [])
        self.live, self.ask = live, ask

    def draw(self, width: int, height: int) -> list[Line]:
        entries = self.live.snapshot.entries
        if new := len(entries) - len(self.items):
            # The selection stays on its entry when a colleague's arrives.
            self.at = max(self.at + new, 0) if self.items else 0
            self.items = [Item(line, lambda: None) for line in reversed(history_lines(entries))]
        return super().draw(width, height) + [[Span("  Nothing has been recorded.", "dim")]] * (
            not entries
        )

    def hints(self) -> Sequence[tuple[str, str]]:
        return [("up down", "move"), ("choose", "correct"), ("undo", "undo it"), ("back", "back")]

    @property
    def _number(self) -> int:
        if not self.items:
            raise RefusedError("Nothing has been recorded.")
        return len(self.items) - self.at

    def do_pick(self, number: str) -> None:
        self.at = int(number)

    def do_choose(self) -> None:
        typed = self.live.typed_for(self._number)
        self.ask(typed["form"], typed, self._number)

    def do_undo(self) -> None:
        self.app.say(capital(self.live.undo_entry(self._number).words))
