"""Every journal entry, newest first, to undo or correct."""

from collections.abc import Callable, Mapping, Sequence

from ortui._domain.errors import RefusedError
from ortui._reports.pages.journal_history import history_rows
from ortui._reports.styled_text import Line
from ortui._reports.wording.sentences import capital
from ortui._sessions.live.live_session import LiveSession
from ortui._tui.screens.base.list_page import ListPage
from ortui._tui.screens.base.page import KeyHint


class HistoryPage(ListPage):
    empty_text = "Nothing has been recorded. Another day's cases are in that day's history."

    def __init__(
        self, live: LiveSession, ask: Callable[[str, Mapping[str, str], int], None]
    ) -> None:
        super().__init__("History, newest first")
        self.live, self.ask = live, ask
        self._known: tuple[int, int] | None = None
        self._rows: dict[str, list[Line]] = {}

    def rows(self, width: int) -> dict[str, list[Line]]:
        entries = self.live.snapshot.entries
        if self._known != (len(entries), width):
            self._known, rows = (len(entries), width), history_rows(entries, width)
            self._rows = {str(number): rows[number] for number in reversed(rows)}
        return self._rows

    def key_hints(self) -> Sequence[KeyHint]:
        changes = (
            []
            if self.live.read_only
            else [KeyHint("choose", "correct"), KeyHint("undo", "undo it")]
        )
        return [KeyHint("up down", "move"), *changes, KeyHint("back", "back")]

    @property
    def _number(self) -> int:
        if not self.selected:
            raise RefusedError(self.empty_text)
        return int(self.selected)

    def do_choose(self) -> None:
        typed = self.live.typed_for(self._number)
        self.ask(typed["form"], typed, self._number)

    def do_undo(self) -> None:
        self.app.say(capital(self.live.undo_entry(self._number).words))
