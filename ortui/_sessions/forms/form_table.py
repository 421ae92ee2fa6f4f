"""One table of what can be recorded. It feeds the board's forms and `ortui record` alike."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ortui._domain.errors import InputError, suggest
from ortui._domain.events.any_event import AnyEvent
from ortui._domain.events.journal_entries import Entry
from ortui._domain.events.kinds.case_progress import Closing, End, InHolding, SentFor, Start
from ortui._sessions.forms import carry_form, edit_forms, event_forms, hold_up_forms, join_form
from ortui._sessions.forms.form_input import FormInput


class Form(NamedTuple):
    title: str
    build: Callable[[FormInput], tuple[AnyEvent, str]]
    subject: str
    """The field that `ortui record` takes as its argument."""
    fields: tuple[str, ...]
    """The first is what `ortui record` takes as its second argument."""
    typed_first: str = ""
    """The field that the board's form begins with, where that is another."""

    @property
    def outlives_the_day(self) -> bool:
        """Whether what is typed in it means the same after midnight."""
        return self.subject == "text" or (self.subject in ("case", "id") and "at" in self.fields)


FLAGS = ("xray", "tissue", "complex", "skip-holding", "all", "no-emergencies", "unplaced")
TIMES = ("at", "not-before", "from", "until", "deadline", "planned", "open", "close")
LABELS = {
    "at": ("At", "empty for now; 930, 9:30 or 9.30"),
    "from": ("From", "empty for now"),
    "until": ("Until", "930, 9:30 or 9.30"),
    "minutes": ("Minutes", "a whole number"),
    "name": ("Name", ""),
    "count": ("How many", "a whole number"),
    "reason": ("Reason", "why it was cancelled"),
    "to": ("Its copy", "the id that the record system's case has here"),
    "date": ("Date", "empty for the next day; mon, +3 or 2026-03-09"),
    "item": ("Item", "which equipment"),
    "needs": ("Equipment", "with commas between"),
    "ward": ("Ward", ""),
    "note": ("Note", "nothing that identifies the patient"),
    "group": ("Group", "electives may move between the rooms of one group"),
    "department": ("Department", "holding, recovery or radiology (h, rec, ra)"),
    "id": ("Id", "empty for the next free one"),
    "urgency": ("Urgency", "immediate, urgent or soon (i, u, s); it sets the deadline"),
    "deadline": ("Deadline", "the latest start"),
    "rooms": ("Allowed rooms", "with commas between; empty for any"),
    "unplaced": ("No room yet", "it waits in the emergency queue"),
    "not-before": ("Not before", "if it cannot start at once"),
    "text": ("Note", "nothing that identifies a patient; empty clears it"),
    "xray": ("X-ray", ""),
    "skip-holding": ("Skips holding", ""),
    "all": ("All their cases", "every waiting case of the same surgeon"),
    "no-emergencies": ("No emergencies", ""),
}

_NEEDS = ("procedure", "surgeon", "xray", "tissue", "complex")
_DETAILS = ("needs", "ward", "note")
_CASE = ("room", "planned", "minutes", *_NEEDS, "deadline", *_DETAILS)
_EMERGENCY = (
    "minutes",
    "urgency",
    "deadline",
    "ward",
    *_NEEDS,
    "skip-holding",
    "rooms",
    "room",
    "id",
    "at",
)
_ROOM = ("open", "close", "anaesthetist", "no-emergencies", "group")
FORMS = {
    "start": Form("Case started", partial(event_forms.stage_reached, Start), "case", ("at",)),
    "end": Form("Case ended", partial(event_forms.stage_reached, End), "case", ("at",)),
    "sent-for": Form(
        "Patient sent for", partial(event_forms.stage_reached, SentFor), "case", ("at",)
    ),
    "in-holding": Form(
        "Patient in holding", partial(event_forms.stage_reached, InHolding), "case", ("at",)
    ),
    "back-to-ward": Form("Patient back on the ward", event_forms.back_to_ward, "case", ("at",)),
    "closing": Form("Closing", partial(event_forms.stage_reached, Closing), "case", ("at",)),
    "more": Form("Needs more minutes", event_forms.more, "case", ("minutes", "at")),
    "cancel": Form("Case cancelled", event_forms.cancel, "case", ("at", "reason"), "reason"),
    "reinstate": Form("Case reinstated", event_forms.reinstate, "case", ("at",)),
    "not-ready": Form(
        "Patient not ready", hold_up_forms.not_ready, "case", ("until", "reason", "at")
    ),
    "ready": Form("Patient ready", hold_up_forms.ready, "case", ("at",)),
    "no-bed": Form(
        "No bed: the patient cannot leave", hold_up_forms.no_bed, "case", ("reason", "at")
    ),
    "set-aside": Form("Set aside", event_forms.set_aside, "case", ("at",)),
    "handover-note": Form("Note for the next shift", event_forms.handover_note, "text", ("text",)),
    "emergency": Form(
        "Emergency arrives",
        event_forms.emergency,
        "id",
        (*_EMERGENCY, "needs", "note", "unplaced", "not-before"),
    ),
    "place": Form("Give it a room", event_forms.place, "case", ("room", "at")),
    "open": Form("Open the room early", hold_up_forms.open_room, "room", ("from", "at")),
    "close": Form("Room closes early or late", event_forms.close, "room", ("until", "at")),
    "out-of-use": Form("Room out of use", event_forms.out_of_use, "room", ("until", "from", "at")),
    "item-out": Form(
        "Equipment out of use",
        event_forms.item_out,
        "item",
        ("item", "until", "from", "count", "at"),
    ),
    "stay-on": Form(
        "A team stays on", event_forms.stay_on, "item", ("until", "count", "from", "item", "at")
    ),
    "surgeon-late": Form("Surgeon late", event_forms.surgeon_late, "name", ("until", "name", "at")),
    "surgeon": Form("Surgeon changed", event_forms.surgeon, "case", ("name", "all", "at")),
    "anaesthetist-late": Form(
        "Anaesthetist late", event_forms.anaesthetist_late, "name", ("until", "name", "at")
    ),
    "anaesthetist": Form("Anaesthetist changed", event_forms.anaesthetist, "room", ("name", "at")),
    "staff": Form(
        "Staff numbers change",
        event_forms.staff,
        "department",
        ("department", "count", "from", "at"),
    ),
    "add-case": Form("Add a case", edit_forms.add_case, "id", (*_CASE, "id")),
    "edit-case": Form("Edit the case", edit_forms.edit_case, "case", _CASE),
    "remove-case": Form("Remove the case", edit_forms.remove_case, "case", ()),
    "join": Form("Join to the record system's copy", join_form.join, "case", ("to",)),
    "carry": Form("Carry to another day", carry_form.carry, "case", ("date", "room", "planned")),
    "add-room": Form("Add a room", edit_forms.add_room, "id", ("id", *_ROOM)),
    "edit-room": Form("Edit the room", edit_forms.edit_room, "room", _ROOM),
    "remove-room": Form("Remove the room", edit_forms.remove_room, "room", ()),
}


def form_named(name: str, *others: str) -> Form:
    if name not in FORMS:
        raise InputError(f"There is no event '{name}'. {suggest(name, [*FORMS, *others])}")
    return FORMS[name]


def entry_from_form(name: str, answers: FormInput) -> Entry:
    form = form_named(name)
    if extra := sorted(answers.typed.keys() - {"form", "carried", form.subject, *form.fields}):
        takes = ", ".join(f"--{field}" for field in form.fields) or "no options"
        raise InputError(f"'{name}' does not take --{extra[0]}. It takes {takes}.")
    event, words = form.build(answers)
    return Entry(event, words, typed={**answers.typed, "form": name})
