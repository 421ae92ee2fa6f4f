import datetime as dt
import json
from dataclasses import fields
from typing import get_args

import pytest

from ortui._domain.events.any_event import AnyEvent
from ortui._domain.events.journal_entries import Entry
from ortui._domain.events.kinds.case_progress import Start
from ortui._domain.model.appointment import Appointment, Party, PartyRole
from ortui._domain.model.block import Block
from ortui._domain.model.day import Case
from ortui._domain.model.partial_fields import CaseFields, RoomFields
from ortui._domain.model.room import Room
from ortui._sessions.live.live_session import LiveSession
from ortui._storage.days.day_store import DayStore
from ortui._storage.days.event_json import StoredKind, from_stored, to_stored
from ortui._storage.days.journal import Journal

EXAMPLES = {
    "role": "surgeon",
    "fields": {"needs": ("set",), "note": None, "blocks": (Block(480, "not fasted"),)},
    "starts": {"C1": 500, "C2": None},
    "rooms": {"C1": "OR2"},
    "pins": {"C1": True},
    "changes": ("case C1 added",),
    "date": dt.date(2026, 3, 3),
    "replaces": None,
    "said": Appointment("OR1", 500, True, dt.date(2026, 3, 3)),
    "parties": (Party(PartyRole.WARD, "4"), Party(PartyRole.TEAM, "OR1")),
}


def example(kind):
    """Each field has a value of its own, so that two which were swapped would show."""
    values = {}
    for number, field in enumerate(fields(kind), 1):
        by_type = {int: number, float: number / 2, bool: True}.get(field.type, field.name)
        values[field.name] = EXAMPLES.get(field.name, by_type)
    return kind(**values)


@pytest.mark.parametrize("kind", get_args(AnyEvent), ids=lambda kind: kind.__name__)
def test_every_kind_comes_back_from_a_journal(kind, day_file):
    event = example(kind)
    with Journal(day_file).writing() as (_, added):
        added.append((Entry(event, "words", number=1), "day"))
    assert Journal(day_file).read().entries[0].event == event
    assert json.dumps(to_stored(event)) == json.dumps(to_stored(from_stored(to_stored(event))))


def test_every_stored_kind_has_a_class():
    assert {to_stored(example(kind)).kind for kind in get_args(AnyEvent)} == set(StoredKind)


@pytest.mark.parametrize(("partial", "whole"), [(CaseFields, Case), (RoomFields, Room)])
def test_an_edit_can_give_any_field_but_the_id(partial, whole):
    assert partial.__annotations__ == {f.name: f.type for f in fields(whole) if f.name != "id"}


def test_undo_and_redo_do_not_depend_on_an_entrys_words(day_file):
    store = DayStore(day_file)
    store.append(lambda _: Entry(Start(480, "C1"), "undo 7: words that mislead"))
    session = LiveSession(store)
    assert session.undo() == "undo 7: words that mislead"
    assert session.snapshot.merged.case("C1").actual_start is None
    session.redo()
    assert session.snapshot.merged.case("C1").actual_start == 480
    assert [entry.words[:7] for entry in session.snapshot.entries[1:]] == ["undo 1:", "redo 1:"]
