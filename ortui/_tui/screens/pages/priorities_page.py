"""Editing the priorities in place, in the table of the page below."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Protocol

from textual.app import ComposeResult
from textual.containers import Vertical

from ortui._domain.errors import InputError
from ortui._reports.wording.sentences import NAMES
from ortui._storage.sites.site_file import TABLES
from ortui._tui.screens.base.page import BottomSheet, KeyHint

_USUAL_VALUES = (0, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 8, 10)
_MOST_DIGITS = 8


class PriorityTable(Protocol):
    """The page below, which shows the priorities and the costs that follow from them."""

    editing: str | None
    """The stakeholder whose priority it highlights."""

    def find_again(self) -> None: ...

    def stop_editing(self) -> None: ...

    def do_save(self) -> None: ...


class PrioritiesPage(BottomSheet):
    def __init__(self, table: PriorityTable) -> None:
        super().__init__()
        self.table, self.digits = table, ""
        self.names = self.app.session.view.site.stakeholders
        self.stakeholder = table.editing = self.names[0]

    def frame(self) -> ComposeResult:
        with Vertical(id="sheet"):
            yield from self.foot()

    def key_hints(self) -> Sequence[KeyHint]:
        typing = f"{NAMES[self.stakeholder]} = {self.digits}" if self.digits else "or type it"
        return [
            KeyHint("up down", "whose"),
            KeyHint("left right", "less/more"),
            KeyHint("=0-9", typing),
            KeyHint("save", "save"),
            KeyHint("back", "done"),
        ]

    def handler_for_key(self, key: str) -> Callable[[], object] | None:
        if key in (*"0123456789.", "backspace"):
            return partial(self._type, key)
        return super().handler_for_key(key)

    def _type(self, key: str) -> None:
        digits = self.digits[:-1] if key == "backspace" else self.digits + key
        if digits.count(".") > 1 or len(digits) > _MOST_DIGITS:
            raise InputError("A priority is a number such as 0.5.")
        self._set(float(f"0{digits}"))
        self.digits = digits

    def _set(self, value: float) -> None:
        self.app.session.set_priority(
            self.stakeholder, TABLES["priorities"][self.stakeholder].read(value)
        )
        self.table.find_again()

    def _move(self, by: int) -> None:
        number = (self.names.index(self.stakeholder) + by) % len(self.names)
        self.stakeholder = self.table.editing = self.names[number]
        self.digits = ""

    def _step_value(self, direction: int) -> None:
        now, self.digits = self.app.session.view.site.priorities.of(self.stakeholder), ""
        self._set(next((v for v in _USUAL_VALUES[::direction] if (v - now) * direction > 0), now))

    def do_up(self) -> None:
        self._move(-1)

    def do_down(self) -> None:
        self._move(1)

    def do_left(self) -> None:
        self._step_value(-1)

    def do_right(self) -> None:
        self._step_value(1)

    def do_save(self) -> None:
        self.table.do_save()

    def do_back(self) -> None:
        self.table.stop_editing()
        super().do_back()

    def do_choose(self) -> None:
        self.do_back()
