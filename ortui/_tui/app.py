"""The application: a stack of pages on one canvas. State changes only on this thread."""

import asyncio
import signal
import threading
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from textual import events
from textual.app import App, ComposeResult
from textual.binding import Binding
from textual.message import Message

from ortui._domain.errors import OrtuiError
from ortui._files.sources import Source
from ortui._reports.lines import Line, Span, width_of, wrap
from ortui._sessions.session import Session
from ortui._tui.actions import Keymap
from ortui._tui.canvas import Canvas
from ortui._tui.page import Page
from ortui._tui.terminal import Driver
from ortui._tui.themes import Theme

_Result = TypeVar("_Result")
SMALLEST = (40, 12)


class _Call(Message):
    def __init__(self, action: Callable[[], object]) -> None:
        super().__init__()
        self.action = action


class BoardApp(App[None], inherit_bindings=False):
    ENABLE_COMMAND_PALETTE = False
    CSS = "Screen { overflow: hidden; }"
    BINDINGS = (Binding("ctrl+c,ctrl+q", "quit", priority=True),)  # type: ignore[assignment]

    def __init__(
        self,
        session: Session,
        sources: Sequence[Source],
        first_page: Callable[["BoardApp"], Page],
        look: Theme,
        keymap: Keymap,
        *,
        ascii_only: bool = False,
        mouse: bool = True,
    ) -> None:
        super().__init__(driver_class=Driver, ansi_color=True)
        self.session, self.sources, self.keymap, self.mouse = session, sources, keymap, mouse
        self.canvas = Canvas(look, ascii_only)
        self.notice = Span("")
        self.busy = 0
        """Jobs running off this thread."""
        self.crash: str | None = None
        self.pages: list[Page] = []
        self._first_page = first_page

    def compose(self) -> ComposeResult:
        yield self.canvas

    def on_mount(self) -> None:
        self.pages = [self._first_page(self)]
        if not self.is_headless:
            for number in (signal.SIGHUP, signal.SIGTERM, signal.SIGINT):
                asyncio.get_running_loop().add_signal_handler(number, self.exit)
        self.redraw()

    async def action_quit(self) -> None:
        if not self.pages[-1].interrupted():
            self.exit()

    def on_unmount(self) -> None:
        for page in self.pages:
            page.closed()

    def _fatal_error(self) -> None:
        """Say where it failed and no more: messages and local variables may hold case data."""
        error = self._exception
        frames = traceback.extract_tb(error.__traceback__ if error else None)[-8:]
        places = [
            f"  {Path(frame.filename).name}:{frame.lineno} in {frame.name}" for frame in frames
        ]
        self.crash = "\n".join([type(error).__name__, *places])
        self._close_messages_no_wait()

    def open(self, page: Page) -> None:
        self.pages.append(page)

    def close(self, page: Page) -> None:
        if page in self.pages[1:]:
            self.pages.remove(page)
            page.closed()

    def say(self, text: str, role: str = "good") -> None:
        self.notice = Span(text, role)

    def act(self, action: Callable[[], object]) -> None:
        """Do something for the user, and show the result or the reason why not."""
        try:
            action()
        except OrtuiError as error:
            self.say(f"{error.title}: {error.message}", "bad")
        self.redraw()

    def later(self, action: Callable[[], object]) -> None:
        """Have `act` do it on the UI thread. Safe from any thread."""
        with suppress(RuntimeError):  # the board has closed meanwhile
            self.post_message(_Call(action))

    def on__call(self, message: _Call) -> None:
        self.act(message.action)

    def in_background(
        self,
        work: Callable[[], _Result],
        done: Callable[[_Result], object],
        failed: Callable[[], object] = lambda: None,
    ) -> None:
        """On a daemon thread, since a Textual worker would hold up quitting until it finished."""

        def finish(outcome: Any) -> None:
            self.busy -= 1
            if isinstance(outcome, Exception):
                failed()
                raise outcome
            done(outcome)

        def run() -> None:
            try:
                self.later(partial(finish, work()))
            except Exception as error:
                self.later(partial(finish, error))

        self.busy += 1
        threading.Thread(target=run, daemon=True).start()

    def _footer(self, width: int) -> Line:
        line: Line = []
        *hints, last = self.pages[-1].hints()
        for names, label in (*hints, last):
            keys = [names[1:]] if names[0] == "=" else [self.keymap.shown(n) for n in names.split()]
            click = ("key", keys[-1].replace("esc", "escape"))
            hint = [Span(f" {'/'.join(keys)}", "key", click), Span(f" {label} ", "dim", click)]
            if (names, label) == last or width_of(line + hint) <= width - len(last[1]) - 7:
                line += hint
        return line

    def redraw(self) -> None:
        width, height = self.size
        if width < SMALLEST[0] or height < SMALLEST[1]:
            self.canvas.show(wrap("Make the window at least {}x{}.".format(*SMALLEST), width))
            return
        base = max(k for k, page in enumerate(self.pages) if not page.overlay)
        room = height - 1
        lines = (self.pages[base].draw(width, room) + [[]] * room)[:room]
        over = self.pages[-1].draw(width, room) if base < len(self.pages) - 1 else []
        if self.notice.text:
            said = wrap(self.notice.text, width, self.notice.role, " ")[:4]
            over += [[Span("─" * width, "rule")], *said] if len(said) > 1 or base else said
        kept = lines[: max(room - len(over), 0)]
        self.canvas.show([*kept, *over[-room:], self._footer(width)])

    def press(self, key: str) -> None:
        page = self.pages[-1]
        if page.typed(key):
            return
        for name in self.keymap.actions(key):
            if method := getattr(self.pages[0] if name == "help" else page, f"do_{name}", None):
                method()
                return
        self.say(page.why_not(self.keymap.actions(key)), "dim")

    def _for_user(self, action: Callable[[], object]) -> None:
        self.say("")
        self.act(action)

    def on_key(self, event: events.Key) -> None:
        printable = event.is_printable and event.character not in (None, " ")
        self._for_user(partial(self.press, str(event.character) if printable else event.key))

    def on_paste(self, event: events.Paste) -> None:
        self._for_user(partial(self.pages[-1].pasted, event.text))

    def on_resize(self) -> None:
        self.call_after_refresh(self.redraw)

    def on_click(self, event: events.Click) -> None:
        name, value = self.canvas.target(event) or ("", "")
        if method := self.press if name == "key" else getattr(self.pages[-1], f"do_{name}", None):
            self._for_user(partial(method, value))

    def on_mouse_scroll_down(self) -> None:
        self._for_user(partial(self.press, self.keymap.keys["down"][0]))

    def on_mouse_scroll_up(self) -> None:
        self._for_user(partial(self.press, self.keymap.keys["up"][0]))

    def use_mouse(self, wanted: bool) -> None:
        self.mouse = wanted
        if isinstance(self._driver, Driver):
            self._driver.use_mouse(wanted)
