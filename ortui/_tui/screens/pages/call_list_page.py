"""The call list: whom to tell, with each call ticked off as it is made."""

from collections.abc import Callable, Container, Sequence

from ortui._domain.errors import RefusedError
from ortui._domain.model.clock import WallClock
from ortui._reports.styled_text import Line, count, wrap
from ortui._reports.wording.call_list import Call
from ortui._reports.wording.sentences import signer
from ortui._sessions.call_sheet import CallSheet
from ortui._sessions.calls_due import calls_not_made
from ortui._tui.screens.base.list_page import ListPage
from ortui._tui.screens.base.menu import Menu, MenuItem
from ortui._tui.screens.base.page import BottomSheet, KeyHint

_ROW = "case: "


def _row(call: Call, clock: WallClock, width: int) -> list[Line]:
    people, indent = ", ".join(call.people), " " * len(" [ ] ")
    if not (call.made and call.heard):
        role = "bad" if call.puts_back_after_sending else "heading"
        said = wrap(call.sentence(clock), width, role, " [ ] ")
        return said + wrap(f"tell {people}", width, "", indent)
    by = f"by {signer(call.heard.who)}, " if call.heard.who else ""
    told = f"told {people} ({by}{clock.show(call.heard.at or 0)})"
    return wrap(call.sentence(clock), width, "dim", " [x] ") + wrap(told, width, "dim", indent)


class CallListPage(BottomSheet, ListPage):
    """While it is open its rows stay where they are, and new ones come last."""

    empty_text = "Nobody is left to tell."

    def __init__(self, sheet: CallSheet, first: Container[str] = ()) -> None:
        """The calls due about the cases in `first` come first."""
        super().__init__("Whom to tell")
        self.sheet, self._first_cases = sheet, first
        self._calls: dict[str, Call] = {}
        """By row, as they are on the screen."""

    def rows(self, width: int) -> dict[str, list[Line]]:
        calls = self.sheet.calls()
        calls.sort(key=lambda call: call.made or call.case.id not in self._first_cases)
        latest = {f"{_ROW}{call.case.id} {call.parties}": call for call in calls}
        self._calls = {key: latest[key] for key in self._calls | latest if key in latest}
        clock = self.app.session.view.day.clock
        return {key: _row(call, clock, width) for key, call in self._calls.items()}

    def remarks(self) -> Sequence[str]:
        return [f"{sum(call.made for call in self._calls.values())} of {len(self._calls)} done"]

    def key_hints(self) -> Sequence[KeyHint]:
        return [
            KeyHint("tick", "tick off"),
            KeyHint("up down", "move"),
            KeyHint("tick_all", "tick off all"),
            KeyHint("back", "close"),
        ]

    def handler_for_key(self, key: str) -> Callable[[], object] | None:
        return super().handler_for_key(key) or self.pass_to_board(key)

    def do_tick(self) -> None:
        if not self.selected:
            raise RefusedError(self.empty_text)
        self.sheet.toggle(call := self._calls[self.selected])
        if not call.made:
            self.do_down()

    do_clicked = do_tick

    def do_tick_all(self) -> None:
        due = calls_not_made(list(self._calls.values()))
        if not due:
            raise RefusedError(self.empty_text)

        def tick() -> None:
            for call in due:
                self.sheet.toggle(call)

        items = [MenuItem("No", lambda: None, "n"), MenuItem("Yes, everyone knows", tick, "y")]
        self.app.open(Menu(f"Tick off {count(len(due), 'call')}?", items))

    def do_choose(self) -> None:
        self.do_back()
