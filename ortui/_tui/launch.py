"""Open the board with the user's preferences."""

import gc
import logging
import sys
from collections.abc import Sequence

from ortui._sessions.day_sources import DaySource
from ortui._sessions.live.live_session import LiveSession
from ortui._sessions.session import Session
from ortui._storage.durations_file import learnt_for
from ortui._storage.file_io import naming, notes
from ortui._storage.user_settings import preferences_path, read_preferences
from ortui._tui.app.actions import Keymap
from ortui._tui.app.board_app import BoardApp
from ortui._tui.runtime import terminal_features
from ortui._tui.runtime.themes import load_theme
from ortui._tui.screens.board.board import Board
from ortui._tui.screens.pages.help_page import HelpPage

CRASHED = 70


def _board_for(session: Session) -> type[Board]:
    """Import and return the session's kind of board. The first screen need not wait for both."""
    if isinstance(session, LiveSession):
        from ortui._tui.screens.live.live_board import LiveBoard

        return LiveBoard
    from ortui._tui.screens.replay.replay_board import ReplayBoard

    return ReplayBoard


def make_app(
    session: Session,
    sources: Sequence[DaySource] = (),
    *,
    ascii_only: bool = False,
    theme: str | None = None,
    mouse: bool | None = None,
    room: str | None = None,
) -> BoardApp:
    """Build the application. An argument that is given overrides the user's preference.

    The cursor starts on `room`.
    """
    preferences = read_preferences()
    with naming(preferences_path()):
        keymap = Keymap(preferences.keys)
    learnt_for(session.view.site)  # a bad file is better refused now than once the board is up
    app = BoardApp(
        session,
        sources,
        _board_for(session),
        HelpPage,
        load_theme(theme or preferences.theme, terminal_features.colours()),
        keymap,
        ascii_only=ascii_only or preferences.ascii or not terminal_features.is_utf8(),
        mouse=preferences.mouse if mouse is None else mouse,
    )
    if room:
        app.first_room = room
        app.say(
            f"{room} is behind. {keymap.shown('choose')} compares three ways to mend it.", "heading"
        )
    if keymap.notices:
        app.say(f"Settings: {' '.join(keymap.notices)}", "warning")
    return app


class _NewsHandler(logging.Handler):
    """Shows each logged note once, as news on the board."""

    def __init__(self, app: BoardApp) -> None:
        super().__init__()
        self.app, self.seen = app, set[str]()

    def emit(self, record: logging.LogRecord) -> None:
        if (text := record.getMessage()) not in self.seen:
            self.seen.add(text)
            self.app.post_to_ui(lambda: self.app.show_news(text, "warning"))


def launch(
    session: Session,
    sources: Sequence[DaySource],
    *,
    ascii_only: bool,
    theme: str | None,
    mouse: bool | None,
    room: str | None = None,
) -> int:
    """Run the board until the user quits, and return the exit code."""
    app = make_app(session, sources, ascii_only=ascii_only, theme=theme, mouse=mouse, room=room)
    handlers, notes.handlers = notes.handlers, [_NewsHandler(app)]
    gc.freeze()  # or each full collection stalls a key to walk through the libraries
    try:
        app.run(mouse=app.mouse)
    finally:
        notes.handlers = handlers
    if app.crash:
        print(
            f"ortui stopped on a fault of its own. What was recorded is safe.\n{app.crash}",
            file=sys.stderr,
        )
    return CRASHED if app.crash else 0
