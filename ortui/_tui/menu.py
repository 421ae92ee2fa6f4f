"""Lists to pick from."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from textual.app import ComposeResult
from textual.widgets import OptionList
from textual.widgets.option_list import Option

from ortui._reports.lines import Line, Span
from ortui._tui.page import Hint, Page, Sheet


class ListPage(Page):
    """Rows that may change while it is open. The selection stays on its row when they do."""

    empty = ""
    """What to say when there are none."""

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
        found = [Option(look.option(lines), key) for key, lines in rows.items()]
        self.options.set_options(found or [Option(f" {self.empty}", disabled=True)])
        if rows:
            self.options.highlighted = list(rows).index(at) if at in rows else place

    @property
    def at(self) -> str | None:
        option = self.options.highlighted_option
        return option.id if option else None

    def on_option_list_option_selected(self) -> None:
        self.app.follow(("clicked", ""))

    def do_clicked(self) -> None:
        """A click has already moved the selection."""

    def _move(self, by: int) -> None:
        if self.options.highlighted is not None:
            self.options.highlighted = max(self.options.highlighted + by, 0)

    def do_up(self) -> None:
        self._move(-1)

    def do_down(self) -> None:
        self._move(1)

    def do_page_up(self) -> None:
        self._move(-self.options.size.height)

    def do_page_down(self) -> None:
        self._move(self.options.size.height)


class Item(NamedTuple):
    text: str
    pick: Callable[[], object]
    key: str = ""


class Menu(Sheet, ListPage):
    def __init__(self, heading: str, items: Sequence[Item], at: int = 0) -> None:
        super().__init__(heading, str(at))
        self.items = items

    def rows(self, width: int) -> dict[str, list[Line]]:
        keyed = any(item.key for item in self.items)
        return {
            str(k): [[Span(f" {item.key:1}  " if keyed else " ", "key"), Span(item.text)]]
            for k, item in enumerate(self.items)
        }

    def hints(self) -> Sequence[Hint]:
        return [Hint("up down", "move"), Hint("choose", "choose"), Hint("back", "back")]

    def for_key(self, key: str) -> Callable[[], object] | None:
        keyed = (partial(self._pick, item) for item in self.items if item.key == key)
        return next(keyed, None) or super().for_key(key)

    def _pick(self, item: Item) -> None:
        self.app.close(self)
        item.pick()

    def do_choose(self) -> None:
        if self.at:
            self._pick(self.items[int(self.at)])

    do_clicked = do_choose
