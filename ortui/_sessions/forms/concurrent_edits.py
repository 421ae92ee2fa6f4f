"""A form that stood open while a colleague changed the same case, room or entry."""

from collections.abc import Mapping, Sequence

from ortui._domain.errors import RefusedError, StaleError
from ortui._domain.events.any_event import AnyEvent
from ortui._domain.events.journal_entries import Entry, entries_in_force
from ortui._domain.events.kinds.case_news import EmergencyArrives
from ortui._domain.events.kinds.edits import AddCase, AddRoom, EditCase, EditRoom
from ortui._domain.events.suite import Suite
from ortui._domain.model.clock import parse_typed
from ortui._domain.model.day import Day
from ortui._sessions.forms.edit_forms import case_answers, room_answers
from ortui._sessions.forms.form_table import FLAGS, TIMES
from ortui._sessions.forms.typed_times import parse_exact


class BothChangedError(StaleError):
    """The user and a colleague gave a field different values. Nothing has been saved."""

    def __init__(self, message: str, theirs: Mapping[str, str]) -> None:
        super().__init__(message)
        self.theirs = theirs
        """By field: the colleague's value."""


def standing_answers(
    form: str, typed: Mapping[str, str], suite: Suite, day: Day
) -> dict[str, str] | None:
    """What a form that edits something would open with now. None for any other form."""
    if form == "edit-case":
        case = suite.with_guests(day).case(suite.name_on_board(day, typed["case"]))
        return {"case": typed["case"], **case_answers(case)}
    if form == "edit-room":
        return {"room": typed["room"], **room_answers(day.room(typed["room"]))}
    return None


def own_changes_on(
    standing: Mapping[str, str], opened_with: Mapping[str, str], typed: Mapping[str, str], day: Day
) -> dict[str, str]:
    """The `standing` answers, with only what the user changed since the form opened.

    Raise BothChangedError where someone else has given one of those fields another value.
    """
    changed = {
        field: typed.get(field, "")
        for field in {**opened_with, **typed}
        if typed.get(field, "") != opened_with.get(field, "")
    }
    theirs = {
        field: standing.get(field, "")
        for field, mine in changed.items()
        if standing.get(field, "") not in (opened_with.get(field, ""), mine)
    }
    if theirs:
        said = " and ".join(f"{key} to {_shown(key, text, day)}" for key, text in theirs.items())
        raise BothChangedError(f"Someone else has just changed {said}.", theirs)
    return {**standing, **changed}


def _shown(field: str, text: str, day: Day) -> str:
    if field in FLAGS:
        return "yes" if text else "no"
    if field in TIMES and text:
        minute = parse_exact(text)
        return day.clock.show(parse_typed(text) if minute is None else minute)
    return f"'{text}'" if text else "nothing"


def _values_set(event: AnyEvent) -> dict[tuple[str, str, str], object]:
    """What an event sets, by ("case" or "room", its id, field)."""
    match event:
        case AddCase() | EditCase() | EmergencyArrives():
            return {("case", event.case, key): new for key, new in event.fields.items()}
        case AddRoom() | EditRoom():
            return {("room", event.room, key): new for key, new in event.fields.items()}
        case _:
            return {}


def refuse_outranked_correction(entries: Sequence[Entry], number: int, new: AnyEvent) -> None:
    """A later edit outranks entry `number`, so correcting that field would do nothing, unseen."""
    in_force = entries_in_force(entries)
    was, wanted = _values_set(in_force[number].event), _values_set(new)
    standing = {
        key: (value, later)
        for later, entry in in_force.items()
        if later > number and isinstance(entry.event, EditCase | EditRoom)
        for key, value in _values_set(entry.event).items()
    }
    for key, (value, later) in standing.items():
        if key in wanted and wanted[key] != value and (key, wanted[key]) not in was.items():
            noun, name, field = key
            raise RefusedError(
                f"Entry {later} has since changed the {field.replace('_', ' ')} of {name}, "
                f"and would still count. Edit the {noun} instead, or undo that entry."
            )
