"""Lists to pick from."""

from textual.app import ComposeResult
from textual.widgets import OptionList
from textual.widgets.option_list import Option

from ortui._reports.styled_text import Line
from ortui._tui.screens.base.page import Page


class ListPage(Page):
    """Rows that may change while it is open. The selection stays on its row when they do."""

    empty = ""
    """What to say when there are none."""
    HEADING = "heading: "
    """A row whose key starts with this cannot be selected."""

    def __init__(self, heading: str, at: str | None = None) -> None:
        super().__init__(heading)
        self.options = OptionList(compact=True, markup=False)
        self._first = at
        self._listed: dict[str, list[Line]] | None = None

    def rows(self, width: int) -> dict[str, list[Line]]:
        """By a key that stays the same."""
        raise NotImplementedError

    def body(self) -> ComposeResult:
        yield self.options

    def on_mount(self) -> None:
        self._fill()

    def on_resize(self) -> None:
        self._fill()

    def redraw(self) -> None:
        self._fill()
        super().redraw()

    def _fill(self) -> None:
        rows = self.rows(self.app.size.width - 3)
        if rows == self._listed:
            return
        at, place, self._listed = self.at or self._first, self.options.highlighted or 0, rows
        look = self.app.look
        found = [
            Option(look.option(lines), key, disabled=key.startswith(self.HEADING))
            for key, lines in rows.items()
        ]
        self.options.set_options(found or [Option(f" {self.empty}", disabled=True)])
        self._select(list(rows).index(at) if at in rows else place)

    def _select(self, place: int, direction: int = 1) -> None:
        """The nearest row to `place` that can be selected, looking first in one direction."""
        rows = [k for k, each in enumerate(self.options.options) if not each.disabled]
        if rows:
            best = min(rows, key=lambda k: ((k - place) * direction < 0, abs(k - place)))
            self.options.highlighted = best
            if best == rows[0]:
                self.options.scroll_home(animate=False)

    @property
    def at(self) -> str | None:
        option = self.options.highlighted_option
        return option.id if option else None

    def on_option_list_option_selected(self) -> None:
        self.app.follow(("clicked", ""))

    def do_clicked(self) -> None:
        """A click has already moved the selection."""

    def _move(self, by: int) -> None:
        self._select((self.options.highlighted or 0) + by, by)

    def do_up(self) -> None:
        self._move(-1)

    def do_down(self) -> None:
        self._move(1)

    def do_page_up(self) -> None:
        self._move(-self.options.size.height)

    def do_page_down(self) -> None:
        self._move(self.options.size.height)
