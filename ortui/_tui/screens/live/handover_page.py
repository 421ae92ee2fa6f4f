"""The handover, with the note for the next shift."""

from collections.abc import Callable, Mapping, Sequence

from ortui._reports.styled_text import Line
from ortui._sessions.live.live_session import LiveSession
from ortui._sessions.telling.handover import handover_lines, standing_note
from ortui._tui.screens.base.page import KeyHint
from ortui._tui.screens.base.text_page import ScrollingPage


class HandoverPage(ScrollingPage):
    def __init__(self, live: LiveSession, ask: Callable[[str, Mapping[str, str]], None]) -> None:
        super().__init__("Handover")
        self.live, self.ask = live, ask
        self._written_for: object = None
        self._lines: list[Line] = []

    def lines(self, width: int) -> list[Line]:
        live = self.live
        if self._written_for != (
            state := (live.drawn_schedule, live.trouble, live.feed_status(), width)
        ):
            self._written_for, self._lines = state, handover_lines(live, width, self.app.calls)
        return self._lines

    def key_hints(self) -> Sequence[KeyHint]:
        changes = [KeyHint("choose", "edit the note"), KeyHint("undo", "undo")]
        hints = [KeyHint("up down", "scroll"), *([] if self.live.read_only else changes)]
        return [*hints, KeyHint("back", "back")]

    def do_choose(self) -> None:
        note = standing_note(self.live)
        self.ask("handover-note", {"text": note.text if note else ""})

    def do_undo(self) -> None:
        self.app.say(f"Undone: {self.live.undo()}.")
