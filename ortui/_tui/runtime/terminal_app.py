"""The base of ortui's full-screen programs: keys in order, the theme, threads, and crashes."""

import asyncio
import re
import signal
import threading
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from rich.segment import Segment
from textual import events
from textual.app import App
from textual.binding import Binding, BindingType
from textual.color import Color
from textual.filter import LineFilter
from textual.message import Message
from textual.message_pump import MessagePump

from ortui._reports.styled_text import ASCII, Click, safe
from ortui._tui.runtime.terminal_driver import TerminalDriver
from ortui._tui.runtime.themes import Theme

_ReturnValue = TypeVar("_ReturnValue")
_Result = TypeVar("_Result")

_BLOCKS = str.maketrans("▁▂▃▄▅▆▇▉▊▋▌▍▎▏▼▲", " " * 14 + "v^")
"""Stock scroll bars and menus use glyphs that some terminal fonts lack."""
_BORDERS = str.maketrans("┌┐├┤┬┴┼", "+" * 7)
_PLAIN = re.compile("[ -~]*").fullmatch
_MOST_ROUNDS = 12
"""How long a chain of messages one key may start before the next key goes ahead anyway."""
_PATIENCE_SECONDS = 2


class _GlyphFilter(LineFilter):
    """The last step before the terminal: no control character, and no glyph that it lacks."""

    def __init__(self, ascii_only: bool) -> None:
        super().__init__()
        self.table = _BLOCKS | _BORDERS | ASCII if ascii_only else _BLOCKS

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            each if _PLAIN(each.text) else each._replace(text=safe(each.text).translate(self.table))
            for each in segments
        ]


class _RunAction(Message):
    def __init__(self, action: Callable[[], object]) -> None:
        super().__init__()
        self.action = action


class TerminalApp(App[_ReturnValue], inherit_bindings=False):
    """Takes keys in order, draws in the user's theme, and ends cleanly when the line drops.

    State changes only on the UI thread: other threads hand their results to `post_to_ui`.
    """

    CSS_PATH = Path(__file__).with_name("stock_widgets.tcss")
    ALLOW_SELECT = False
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+c,ctrl+q", "quit", priority=True, show=False)
    ]

    def __init__(self, theme: Theme, *, ascii_only: bool = False, mouse: bool = True) -> None:
        self.user_theme, self.mouse = theme, mouse
        self._glyphs = _GlyphFilter(ascii_only)
        super().__init__(driver_class=TerminalDriver, ansi_color=True)
        self.animation_level = "none"
        self.background_jobs = 0
        """Jobs running off this thread."""
        self.crash: str | None = None
        self.pending_keys: asyncio.Queue[events.Key | events.Paste] = asyncio.Queue()
        """Keys not yet acted on. Joining it waits until all have been."""

    def get_css_variables(self) -> dict[str, str]:
        return super().get_css_variables() | self.user_theme.variables()

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), self._glyphs]

    def use_theme(self, theme: Theme) -> None:
        """Switch to another theme, and repaint every open screen."""
        self.user_theme = theme
        self.refresh_css(animate=False)
        for screen in self.screen_stack:  # drawn lines may differ where no widget's style does
            screen.query("*").refresh()

    def use_mouse(self, wanted: bool) -> None:
        self.mouse = wanted
        if isinstance(self._driver, TerminalDriver):
            self._driver.use_mouse(wanted)

    def on_mount(self) -> None:
        self.run_worker(self._pass_keys())
        if not self.is_headless:
            for number in (signal.SIGHUP, signal.SIGTERM, signal.SIGINT):
                asyncio.get_running_loop().add_signal_handler(number, self.exit)

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key | events.Paste) and not event.is_forwarded:
            self.pending_keys.put_nowait(event)
        else:
            await super().on_event(event)

    async def _pass_keys(self) -> None:
        """Hand the queued keys to Textual, one at a time.

        Keys come in bursts over SSH, and each must reach the screen that the one before it opened.
        """
        await self._settle()
        while True:
            event = await self.pending_keys.get()
            if isinstance(event, events.Paste):
                event.text = safe(event.text)
            else:
                await self.before_key(event)
            await super().on_event(event)
            await self._settle()
            self.pending_keys.task_done()

    async def before_key(self, event: events.Key) -> None:
        """Called for each key in turn. The key, and those behind it, wait until it returns."""

    def _key_path(self) -> list[MessagePump]:
        """Return the nodes that a key passes through, from the focused widget up to the app."""
        if not self.screen_stack:
            return []
        return list((self.focused or self.screen).ancestors_with_self)

    async def _settle(self) -> None:
        """Wait until a key has bubbled up, and whatever it opened or focused is ready."""
        for _ in range(_MOST_ROUNDS):
            path = self._key_path()
            for node in path:
                await _wait_until_drained(node)
            nodes = [*self.screen.walk_children(), *path] if self.screen_stack else []
            if path == self._key_path() and not any(node.message_queue_size for node in nodes):
                return

    def act(self, action: Callable[[], object]) -> None:
        """Run an action from `post_to_ui`. A subclass may add to it, such as by redrawing."""
        action()

    def handle_click(self, click: Click) -> None:
        """Called by a widget with the action of the span that was clicked, if it has one."""

    def post_to_ui(self, action: Callable[[], object]) -> None:
        """Have `act` run this action on the UI thread. Safe to call from any thread."""
        with suppress(RuntimeError):  # the program has closed meanwhile
            self.post_message(_RunAction(action))

    def on__run_action(self, message: _RunAction) -> None:
        self.act(message.action)

    def in_background(
        self,
        work: Callable[[], _Result],
        done: Callable[[_Result], object],
        failed: Callable[[], object] = lambda: None,
    ) -> None:
        """Run `work` on a thread, then call `done` with its result on the UI thread.

        If `work` raises, `failed` is called and the error is raised again on the UI thread. The
        thread is a daemon, since a Textual worker would hold up quitting until it finished.
        """

        def finish(outcome: Any) -> None:
            self.background_jobs -= 1
            if isinstance(outcome, Exception):
                failed()
                raise outcome
            done(outcome)

        def run() -> None:
            try:
                self.post_to_ui(partial(finish, work()))
            except Exception as error:
                self.post_to_ui(partial(finish, error))

        self.background_jobs += 1
        threading.Thread(target=run, daemon=True).start()

    def _handle_exception(self, error: Exception) -> None:
        """Keep in `crash` the error's type and where it arose, for the launcher to print.

        Textual would print some errors itself, with local variables that may hold case data.
        """
        cause = getattr(error, "error", error)  # a worker wraps what it met
        frames = traceback.extract_tb(cause.__traceback__)[-8:]
        places = [f"  {Path(f.filename).name}:{f.lineno} in {f.name}" for f in frames]
        self.crash = self.crash or "\n".join([type(cause).__name__, *places])
        super()._handle_exception(error)

    def _print_error_renderables(self) -> None:
        """Print nothing: Textual's report has messages and variables, which may hold case data."""


async def _wait_until_drained(node: MessagePump) -> None:
    """Wait until a node has handled the messages that it has now, or has closed."""
    loop = asyncio.get_running_loop()
    reached: asyncio.Future[None] = loop.create_future()
    if node.call_later(reached.set_result, None):
        give_up = loop.time() + _PATIENCE_SECONDS
        while not reached.done() and node.is_attached and loop.time() < give_up:
            await asyncio.wait([reached], timeout=0.01)
