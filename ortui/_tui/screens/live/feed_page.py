"""The record system: its trouble, its questions, and the decisions that it does not show yet."""

from collections.abc import Callable, Sequence
from functools import partial

from ortui._domain.errors import RefusedError
from ortui._domain.events.kinds.journal_notes import AcknowledgeFeedWarnings
from ortui._reports.styled_text import Line, wrap
from ortui._reports.wording.sentences import capital
from ortui._sessions.live.feed_health import FeedStatus
from ortui._sessions.live.feed_questions import Answer, Question
from ortui._sessions.live.live_session import LiveSession
from ortui._storage.feed_status import acknowledge
from ortui._tui.screens.base.list_page import ListPage
from ortui._tui.screens.base.menu import Menu, MenuItem
from ortui._tui.screens.base.page import KeyHint


class FeedPage(ListPage):
    empty_text = "Nothing is open: the board and the record system agree."

    def __init__(self, live: LiveSession, show_case: Callable[[str], None]) -> None:
        super().__init__("The record system")
        self.live, self.show_case = live, show_case

    def _sections(self) -> dict[str, list[MenuItem]]:
        """Return each section's items, by its heading. An item's key is the key of its row."""
        live, status = self.live, self.live.feed_status() or FeedStatus("", None)
        return {
            "Trouble. Enter clears the warning on every board.": [
                MenuItem(text, self._acknowledge, f"trouble {text}") for text in status.troubles
            ],
            "Questions. Enter shows the answers.": [
                MenuItem(each.words, partial(self._ask, each), f"question {each.key}")
                for each in live.questions()
            ],
            "Not in the record system yet. Enter these there: ortui cannot.": [
                MenuItem(each.words, partial(self._show, each.case), f"case {each.case}")
                for each in live.system_differences()
            ],
            "Counted since the feed began, or was last purged.": [
                MenuItem(text, self._explain_counts, f"counted {number}")
                for number, text in enumerate(status.ignored)
            ],
        }

    def rows(self, width: int) -> dict[str, list[Line]]:
        rows = {}
        for title, items in self._sections().items():
            if items:
                rows[self.HEADING + title] = [[], *wrap(title, width, "heading", " ")]
            for item in items:
                rows[item.key] = wrap(item.text, width, "", "   ")
        return rows

    def remarks(self) -> Sequence[str]:
        status = self.live.feed_status()
        return [status.words if status else "no feed has run"]

    def key_hints(self) -> Sequence[KeyHint]:
        return [KeyHint("up down", "move"), KeyHint("choose", "choose"), KeyHint("back", "back")]

    def do_choose(self) -> None:
        for items in self._sections().values():
            for item in items:
                if item.key == self.selected:
                    item.pick()

    def _acknowledge(self) -> None:
        event = self.live.acknowledge_refusals().event
        assert isinstance(event, AcknowledgeFeedWarnings)
        acknowledge(self.live.folder, event.until)
        self.app.say("The warning is cleared, until there is new trouble.")

    def _explain_counts(self) -> None:
        self.app.say("This needs no answer here. Whoever runs the feed can change what it takes.")

    def _ask(self, question: Question) -> None:
        items = [
            MenuItem(answer.words, partial(self._answer, question, answer), str(number))
            for number, answer in enumerate(question.answers, 1)
        ]
        self.app.open(Menu(question.case, items, intro=question.words))

    def _answer(self, question: Question, answer: Answer) -> None:
        self.app.say(f"{capital(self.live.answer(question, answer).words)}.")

    def _show(self, name: str) -> None:
        if name not in self.live.view.slots:
            raise RefusedError(f"{name} is not on the board.")
        self.show_case(name)
        self.app.close(self)
