"""Opening a form, showing what its entry would do, and recording it."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence

from textual.app import ComposeResult

from ortui._domain.errors import OrtuiError, RefusedError
from ortui._domain.events.journal_entries import Entry
from ortui._domain.model.clock import short_date
from ortui._domain.model.room import room_name
from ortui._domain.schedule.view import View
from ortui._reports.styled_text import Line, wrap
from ortui._scoring.score import Score
from ortui._sessions.forms.concurrent_edits import BothChangedError
from ortui._sessions.forms.form_input import YES
from ortui._sessions.forms.form_table import FORMS
from ortui._sessions.live.live_session import LiveSession
from ortui._tui.screens.base.form_page import FormPage
from ortui._tui.screens.live import event_form_fields
from ortui._tui.widgets.styled_lines import StyledLines


def describe_case(view: View, name: str) -> str:
    """Return a case's id, room and procedure: enough to notice that it is the wrong case."""
    if not (case := view.day.find(name)):
        return name
    where = f"{name}, unplaced" if case.unplaced else f"{name} in {room_name(case.room)}"
    return f"{where}, {case.procedure}" if case.procedure else where


class EntryForm(FormPage):
    """Records an event, or corrects the entry `correcting`. Then it calls `recorded`.

    `known` fills its fields; values that have no field are submitted as they are. An entry with
    a caution that has not been on the screen takes a second Enter.
    """

    def __init__(
        self,
        live: LiveSession,
        form: str,
        known: Mapping[str, str],
        recorded: Callable[[Entry], None],
        correcting: int | None = None,
    ) -> None:
        title, subject = FORMS[form].title, FORMS[form].subject
        if correcting:
            title = f"Correct entry {correcting}: {title}"
        if subject not in FORMS[form].fields and (name := known.get(subject)):
            title += f": {describe_case(live.view, name) if subject == 'case' else name}"
        if not correcting and (guest := live.guests.get(known.get("case", ""))):
            title += f", from {short_date(guest.home.date)}"
            # Today's list may come to have a case with its id while this is open.
            known = {**known, "case": guest.lasting_name}
        super().__init__(title, event_form_fields.fields_of(live, form, known), self._record)

        self.live, self.form, self.recorded, self.correcting = live, form, recorded, correcting
        self._opened_with = dict(known)
        self._cautions_shown: set[str] = set()
        self._effect: tuple[Score, Sequence[str], str] | None = None

    def follow_to_the_next_day(self, date: dt.date) -> bool:
        """Stay open as `date` ends, unless it holds times or dates of that day. True if it does."""
        if self.correcting or not FORMS[self.form].outlives_the_day:
            return False
        name = self._opened_with.get("case")
        for guest in self.live.guests.values():
            if (guest.home.date, guest.case.id) == (date, name):
                self._opened_with["case"] = guest.lasting_name
                self.heading += f", from {short_date(date)}"
        # Only that name is sure: the new day may have another patient with its id.
        lasting = {guest.lasting_name for guest in self.live.guests.values()}
        return name is None or self._opened_with["case"] in lasting

    def body(self) -> ComposeResult:
        if self.form == "cancel" and not self.correcting:
            yield StyledLines(self._effect_lines)
        yield from super().body()

    def _effect_lines(self, width: int) -> list[Line]:
        if not self._effect or self._effect[0] is not self.live.score:
            try:
                preview = self.live.preview(self.form, self._opened_with)
                self._effect = self.live.score, preview.cautions, preview.effect
            except OrtuiError as error:
                self._effect = self.live.score, [error.message], ""

        _, cautions, effect = self._effect
        self._cautions_shown.update(cautions)
        warned = [line for text in cautions for line in wrap(text, width, "bad", " ")]
        return warned + (wrap(f"If cancelled: {effect}", width, "heading", " ") if effect else [])

    def _record(self, typed: dict[str, str]) -> None:
        changed = {f.name: typed[f.name] for f in self.fields if typed[f.name] != f.text}
        answers = {**self._opened_with, **changed}
        if self.form == "emergency":
            answers["unplaced"] = "" if answers.get("room", "").strip() else YES
        if not self.correcting:
            self._pause_for_cautions(answers)

        try:
            entry = self.live.record(
                self.form, answers, self.correcting, ahead=False, opened_with=self._opened_with
            )
        except BothChangedError as error:
            self._opened_with.update(error.theirs)  # now seen, so the next Enter is the answer
            raise RefusedError(
                f"{error} Replace it with yours? Enter does; or type both, or Esc keeps theirs."
            ) from None
        self.recorded(entry)

    def _pause_for_cautions(self, answers: Mapping[str, str]) -> None:
        cautions = self.live.cautions(self.form, answers)
        if not self._cautions_shown.issuperset(cautions):
            self._cautions_shown.update(cautions)
            choice = "Enter records it anyway; Esc does not."
            if self.form == "ready":
                choice = "Enter records it, and you can then choose who goes first."
            raise RefusedError(" ".join([*cautions, choice]))
