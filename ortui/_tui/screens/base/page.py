"""What every screen of the board has: keys from the table of actions, a notice and a footer."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from textual import events
from textual.app import ComposeResult
from textual.binding import ActiveBinding, Binding
from textual.containers import Vertical
from textual.widgets import Label

from ortui._reports.styled_text import Line, fit_line, wrap
from ortui._tui.app.action_screen import ActionScreen, key_name
from ortui._tui.app.board_app import BoardApp
from ortui._tui.runtime.key_bar import KeyBar
from ortui._tui.widgets.gantt import GanttView
from ortui._tui.widgets.headings import rule, title_bar
from ortui._tui.widgets.styled_lines import StyledLines
from ortui._tui.widgets.window_sizes import SMALLEST, TALL, WIDE

_AROUND_A_SHEET = 7
"""Rows for its heading, a message and the footer, and the title of the page below."""


class KeyHint(NamedTuple):
    """One entry of the footer: some actions' keys, and a word for what they do."""

    actions: str
    """Their names, with spaces between; or, after "=", a key that cannot be remapped."""
    label: str


def alarm_text(alarms: Sequence[str], most_characters: int) -> str:
    """Join the first alarm and as many more as fit, and say so if any are left out."""
    shown = 1
    while shown < len(alarms) and len(" ".join(alarms[: shown + 1])) <= most_characters:
        shown += 1
    rest = ["More cases will be late."] if shown < len(alarms) else []
    return " ".join([*alarms[:shown], *rest])


class Page(ActionScreen, inherit_bindings=False):
    """A full screen: alarms and a title bar, then `body`, then the notices and the footer."""

    app: BoardApp
    HORIZONTAL_BREAKPOINTS = [(0, "-too-narrow"), (SMALLEST[0], "-narrow"), (WIDE, "-wide")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "-too-short"), (SMALLEST[1], "-short"), (TALL, "-tall")]  # noqa: RUF012

    def __init__(self, heading: str = "") -> None:
        super().__init__()
        self.heading = heading
        self._hinted: Sequence[KeyHint] = ()

    def compose(self) -> ComposeResult:
        yield from self.frame()
        yield Label("Make the window at least {}x{}.".format(*SMALLEST), id="too-small")

    def frame(self) -> ComposeResult:
        yield StyledLines(self.top_lines, id="top")
        yield from self.body()
        yield from self.foot()

    def foot(self) -> ComposeResult:
        yield StyledLines(self._notice_lines, id="notice")
        yield KeyBar(compact=True, show_command_palette=False)

    def body(self) -> ComposeResult:
        """Yield the page's own widgets."""
        return ()

    def title_text(self) -> str:
        return self.heading

    def remarks(self) -> Sequence[str]:
        """Return short texts for the right of the title bar, most important first."""
        return ()

    def alarms(self) -> Sequence[str]:
        """Return the deadlines that the plan on this page misses, most urgent first."""
        return ()

    def top_lines(self, width: int) -> list[Line]:
        lines = []
        if alarms := self.alarms():
            role, rows = "bad inverse", self.app.size.height // 8
            said = wrap(alarm_text(alarms, (width - 1) * rows * 9 // 10), width, role, " ")
            lines = [fit_line(line, width, role) for line in said]
        return [*lines, title_bar(self.title_text(), self.remarks(), width)]

    def _notice_lines(self, width: int) -> list[Line]:
        said = filter(None, [self.app.news, self.app.notice]) if self.is_active else ()
        return [line for each in said for line in wrap(each.text, width, each.role, " ")]

    def key_hints(self) -> Sequence[KeyHint]:
        """Return the footer's entries, most useful first. The last is shown however narrow."""
        return [KeyHint("back", "back")]

    @property
    def active_bindings(self) -> dict[str, ActiveBinding]:
        """What the footer shows: the hints that fit whole."""
        keymap, bindings = self.app.keymap, []
        for actions, label in self.key_hints():
            if actions.startswith("="):
                key = actions[1:]
                shown = key.replace("escape", "esc")
            elif all(keymap.keys[name] for name in actions.split()):
                key = keymap.keys[actions.split()[-1]][0]
                shown = "/".join(map(keymap.shown, actions.split()))
            else:
                continue
            bindings.append(Binding(key, actions, label, key_display=shown))
        spare, fitting = self.app.size.width + 1, []
        for binding in [*bindings[-1:], *bindings[:-1]]:
            if (size := len(f"{binding.key_display} {binding.description}  ")) <= spare:
                fitting.append(binding)
                spare -= size
        return {b.action: ActiveBinding(self, b, True) for b in bindings if b in fitting}

    def redraw(self) -> None:
        for widget in self.walk_children():
            if isinstance(widget, StyledLines | GanttView):
                widget.redraw()
        if (key_hints := self.key_hints()) != self._hinted:
            self._hinted = key_hints
            self.refresh_bindings()

    def redraw_notice(self) -> None:
        self.query_one("#notice", StyledLines).redraw()

    def on_resize(self) -> None:
        self.refresh_bindings()

    def on_screen_resume(self) -> None:
        self.refresh_bindings()

    def on_key(self, event: events.Key) -> None:
        if handler := self.handler_for_key(key_name(event)):
            event.stop()
            self.app.act(handler)

    def handler_for_key(self, key: str) -> Callable[[], object] | None:
        methods = map(self.action_method, self.app.keymap.actions(key))
        return next(filter(None, methods), None)

    def do_back(self) -> None:
        self.app.close(self)

    def do_quit(self) -> None:
        self.do_back()

    def do_help(self) -> None:
        self.app.open_help()

    def do_palette(self) -> None:
        from ortui._tui.screens.base.actions_palette import actions_palette

        self.app.open(actions_palette(self.app, self))


class BottomSheet(Page):
    """A page drawn over the foot of the page below, which stays in view."""

    see_through = True

    def frame(self) -> ComposeResult:
        with Vertical(id="sheet"):
            yield StyledLines(lambda width: [rule(self.title_text(), width, *self.remarks())])
            yield from self.body()
            yield from self.foot()

    def on_mount(self) -> None:
        self._limit_height()

    def on_resize(self) -> None:
        self._limit_height()

    def _limit_height(self) -> None:
        """Keep a list within the window. Textual ignores a percentage in an auto-height box."""
        for box in self.query("#sheet > VerticalScroll, #sheet > OptionList"):
            box.styles.max_height = max(self.app.size.height - _AROUND_A_SHEET, 1)

    def pass_to_board(self, key: str) -> Callable[[], object]:
        """Return a handler that closes this sheet, then does what the key does on the board."""

        def close_and_press() -> None:
            self.app.close(self)
            if handler := self.app.board.handler_for_key(key):
                handler()

        return close_and_press
