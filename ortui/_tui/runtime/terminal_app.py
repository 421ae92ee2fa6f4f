"""What every full-screen program of ortui needs of a terminal, whatever it shows."""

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

_Exit = TypeVar("_Exit")
_Result = TypeVar("_Result")

_BLOCKS = str.maketrans("▁▂▃▄▅▆▇▉▊▋▌▍▎▏▼▲", " " * 14 + "v^")
"""Stock scroll bars and menus use glyphs that some terminal fonts lack."""
_BORDERS = str.maketrans("┌┐├┤┬┴┼", "+" * 7)
_PLAIN = re.compile("[ -~]*").fullmatch
_MOST_ROUNDS = 12
"""How long a chain of messages one key may start before the next key goes ahead anyway."""
_PATIENCE_SECONDS = 2


class _Glyphs(LineFilter):
    """The last step before the terminal: no control character, and no glyph that it lacks."""

    def __init__(self, ascii_only: bool) -> None:
        super().__init__()
        self.table = _BLOCKS | _BORDERS | ASCII if ascii_only else _BLOCKS

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            each if _PLAIN(each.text) else each._replace(text=safe(each.text).translate(self.table))
            for each in segments
        ]


class _Call(Message):
    def __init__(self, action: Callable[[], object]) -> None:
        super().__init__()
        self.action = action


class TerminalApp(App[_Exit], inherit_bindings=False):
    """Takes keys in order, draws in the user's theme, and ends cleanly when the line drops.

    State changes only on the UI thread: other threads hand their results to `later`.
    """

    CSS_PATH = Path(__file__).with_name("stock_widgets.tcss")
    ALLOW_SELECT = False
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+c,ctrl+q", "quit", priority=True, show=False)
    ]

    def __init__(self, look: Theme, *, ascii_only: bool = False, mouse: bool = True) -> None:
        self.look, self.mouse = look, mouse
        self._glyphs = _Glyphs(ascii_only)
        super().__init__(driver_class=TerminalDriver, ansi_color=True)
        self.animation_level = "none"
        self.busy = 0
        """Jobs running off this thread."""
        self.crash: str | None = None
        self.typed: asyncio.Queue[events.Key | events.Paste] = asyncio.Queue()
        """Keys not yet acted on. Joining it waits until all have been."""

    def get_css_variables(self) -> dict[str, str]:
        return super().get_css_variables() | self.look.variables()

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), self._glyphs]

    def use_look(self, look: Theme) -> None:
        self.look = look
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
            self.typed.put_nowait(event)
        else:
            await super().on_event(event)

    async def _pass_keys(self) -> None:
        """Keys come in bursts over SSH. Each must reach what the one before it opened."""
        await self._settle()
        while True:
            event = await self.typed.get()
            if isinstance(event, events.Paste):
                event.text = safe(event.text)
            else:
                await self.before_key(event)
            await super().on_event(event)
            await self._settle()
            self.typed.task_done()

    async def before_key(self, event: events.Key) -> None:
        """Called for each key in turn. The key, and those behind it, wait until it returns."""

    def _key_path(self) -> list[MessagePump]:
        if not self.screen_stack:
            return []
        return list((self.focused or self.screen).ancestors_with_self)

    async def _settle(self) -> None:
        """Wait until a key has bubbled up, and whatever it opened or focused is ready."""
        for _ in range(_MOST_ROUNDS):
            path = self._key_path()
            for node in path:
                await _drained(node)
            nodes = [*self.screen.walk_children(), *path] if self.screen_stack else []
            if path == self._key_path() and not any(node.message_queue_size for node in nodes):
                return

    def act(self, action: Callable[[], object]) -> None:
        """Carry out what `later` was given."""
        action()

    def follow(self, click: Click) -> None:
        """Called by a widget with the action of the span that was clicked, if it has one."""

    def later(self, action: Callable[[], object]) -> None:
        """Have `act` do it on the UI thread. Safe from any thread."""
        with suppress(RuntimeError):  # the program has closed meanwhile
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

    def _handle_exception(self, error: Exception) -> None:
        """Textual would print some errors itself, with the local variables."""
        cause = getattr(error, "error", error)  # a worker wraps what it met
        frames = traceback.extract_tb(cause.__traceback__)[-8:]
        places = [f"  {Path(f.filename).name}:{f.lineno} in {f.name}" for f in frames]
        self.crash = self.crash or "\n".join([type(cause).__name__, *places])
        super()._handle_exception(error)

    def _print_error_renderables(self) -> None:
        """`crash` says where it failed and no more: messages and variables may hold case data."""


async def _drained(node: MessagePump) -> None:
    """Wait until a node has handled the messages that it has now, or has closed."""
    loop = asyncio.get_running_loop()
    reached: asyncio.Future[None] = loop.create_future()
    if node.call_later(reached.set_result, None):
        give_up = loop.time() + _PATIENCE_SECONDS
        while not reached.done() and node.is_attached and loop.time() < give_up:
            await asyncio.wait([reached], timeout=0.01)
