"""The best plan for the whole day, within a cap on instructions."""

from collections.abc import Callable, Sequence

from ortui._advice.replan import MOST_INSTRUCTIONS
from ortui._advice.search.scope import RoomMoves
from ortui._domain.events.day_record import DayRecord
from ortui._sessions.forms.form_input import FormInput
from ortui._sessions.proposals.proposal import Proposal
from ortui._storage import toml_values as v
from ortui._tui.screens.base.form_page import FormPage
from ortui._tui.screens.base.page import KeyHint
from ortui._tui.screens.pages import choice_finders
from ortui._tui.screens.pages.comparison_page import ComparisonPage, OtherPage
from ortui._tui.widgets.form_fields import FormField

_LARGEST_CAP = 12


class ReplanPage(ComparisonPage):
    def __init__(self, apply: Callable[[Proposal], None], as_booked: OtherPage) -> None:
        self.cap = MOST_INSTRUCTIONS
        self.room_moves = RoomMoves()
        super().__init__(choice_finders.replan(self.cap, self.room_moves), apply, as_booked)

    def remarks(self) -> Sequence[str]:
        rooms = "" if self.room_moves.electives else "electives keep their rooms"
        limit = f"up to {self.cap} besides placings"
        if self.stop.is_set():
            limit = "stopped: best so far"
        return [*super().remarks(), rooms, limit]

    def key_hints(self) -> Sequence[KeyHint]:
        *hints, back = super().key_hints()
        if not self.complete.is_set():
            return [KeyHint("stop", "stop and keep the best"), *hints, back]
        rooms = "keep rooms" if self.room_moves.electives else "move rooms"
        return [*hints, KeyHint("limits", "cap"), KeyHint("room_moves", rooms), back]

    def stop_running_work(self) -> bool:
        running = not (self.complete.is_set() or self.stop.is_set())
        self.do_stop()
        return running

    def do_stop(self) -> None:
        if not self.complete.is_set():
            self.stop.set()

    def _search_again(self) -> None:
        self.finder = choice_finders.replan(self.cap, self.room_moves)
        self.picked = None
        self.find_again()

    def do_room_moves(self) -> None:
        self.room_moves = RoomMoves(electives=not self.room_moves.electives)
        self._search_again()

    def do_limits(self) -> None:
        def search(typed: dict[str, str]) -> None:
            answers = FormInput(DayRecord(self.app.session.view.day), 0, False, typed)
            self.cap = answers.number("cap", v.whole(1, _LARGEST_CAP))
            self._search_again()

        field = FormField("cap", "Most instructions", str(self.cap), "besides placing emergencies")
        self.app.open(FormPage("Replan again", [field], search))
