"""A page of rows, one of which is selected."""

from textual.app import ComposeResult
from textual.widgets import OptionList
from textual.widgets.option_list import Option

from ortui._reports.styled_text import Line
from ortui._tui.screens.base.page import Page


class ListPage(Page):
    """A list whose rows may change while it is open. The selection then stays on its row."""

    empty_text = ""
    """What to say when there are none."""
    HEADING = "heading: "
    """A row whose key starts with this cannot be selected."""

    def __init__(self, heading: str, selected: str | None = None) -> None:
        super().__init__(heading)
        self.options = OptionList(compact=True, markup=False)
        self._first = selected
        self._listed: dict[str, list[Line]] | None = None

    def rows(self, width: int) -> dict[str, list[Line]]:
        """Return each row's lines, by a key that stays the same when the list changes."""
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
        selected, place, self._listed = (
            self.selected or self._first,
            self.options.highlighted or 0,
            rows,
        )
        theme = self.app.user_theme
        options = [
            Option(theme.option(lines), key, disabled=key.startswith(self.HEADING))
            for key, lines in rows.items()
        ]
        self.options.set_options(options or [Option(f" {self.empty_text}", disabled=True)])
        self._select(list(rows).index(selected) if selected in rows else place)

    def _select(self, place: int, direction: int = 1) -> None:
        """Select the nearest selectable row to `place`, looking first in one direction."""
        rows = [k for k, each in enumerate(self.options.options) if not each.disabled]
        if rows:
            best = min(rows, key=lambda k: ((k - place) * direction < 0, abs(k - place)))
            self.options.highlighted = best
            if best == rows[0]:
                self.options.scroll_home(animate=False)

    @property
    def selected(self) -> str | None:
        """The key of the selected row, or None if there is no row."""
        option = self.options.highlighted_option
        return option.id if option else None

    def on_option_list_option_selected(self) -> None:
        self.app.handle_click(("clicked", ""))

    def do_clicked(self) -> None:
        """Called when a click has selected a row."""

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
