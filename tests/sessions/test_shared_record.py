"""Two people on one day, one person under two spellings, and the site's own clock."""

import datetime as dt

import pytest

from ortui._domain.errors import RefusedError
from ortui._sessions.forms.concurrent_edits import BothChangedError, standing_answers
from ortui._sessions.live.live_session import LiveSession
from ortui._storage.days.day_file import dump_day, read_day
from ortui._storage.days.day_store import DayStore
from tests.builders import SMALL_DAY

CASE, ROOM = ("edit-case", {"case": "C1"}), ("edit-room", {"room": "OR1"})


@pytest.fixture
def desks(day_file):
    return [LiveSession(DayStore(day_file), starts_at=450, who=who) for who in "AB"]


def opened(desk, form, subject):
    """Open a form. Returns the function that confirms it with some fields changed."""
    began = standing_answers(form, subject, desk.snapshot.suite, desk.snapshot.merged)
    return lambda **changed: desk.record(form, began | changed, opened_with=began)


def test_a_form_saves_only_what_was_changed_in_it(desks):
    mine, theirs = desks
    case_form, room_form = opened(mine, *CASE), opened(mine, *ROOM)
    theirs.record("edit-case", {"case": "C1", "room": "OR2", "ward": "4E", "note": "latex"})
    theirs.record("edit-room", {"room": "OR1", "close": "18:00"})
    assert case_form(procedure="Hip").event.fields == {"procedure": "Hip"}
    assert room_form(group="ortho").event.fields == {"group": "ortho"}
    case = mine.snapshot.merged.case("C1")
    assert (case.room, case.ward, case.note, case.procedure) == ("OR2", "4E", "latex", "Hip")


def test_it_asks_only_if_both_gave_one_field_different_values(desks):
    mine, theirs = desks
    confirm = opened(mine, *CASE)
    theirs.record("edit-case", {"case": "C1", "note": "latex", "planned": "8:15"})
    with pytest.raises(BothChangedError, match="planned to 08:15 and note to 'latex'"):
        confirm(note="diabetic", planned="8:30")
    assert confirm(note="latex", ward="4E").event.fields == {"ward": "4E"}


def test_two_corrections_of_one_entry_both_count(desks):
    mine, theirs = desks
    mine.record("emergency", {"id": "E", "minutes": "60", "room": "OR2"})
    began = mine.typed_for(1)
    theirs.record("emergency", began | {"note": "latex"}, 1, opened_with=began)
    mine.record("emergency", began | {"minutes": "90"}, 1, opened_with=began)
    case = mine.snapshot.merged.case("E")
    assert (case.note, case.expected) == ("latex", 90)
    with pytest.raises(BothChangedError):
        theirs.record("emergency", began | {"minutes": "45"}, 1, opened_with=began)


def test_a_correction_that_a_later_edit_would_void_is_refused(desks):
    mine, theirs = desks
    mine.record("edit-case", {"case": "C1", "note": "latx"})
    theirs.record("edit-case", {"case": "C1", "note": "penicillin"})
    with pytest.raises(RefusedError, match="Entry 2 has since changed the note of C1"):
        mine.record("edit-case", mine.typed_for(1) | {"note": "latex"}, 1)


def test_a_case_with_no_room_can_be_edited(desks):
    desk = desks[0]
    desk.record("emergency", {"id": "E", "minutes": "60", "unplaced": "yes"})
    assert desk.record("edit-case", {"case": "E", "ward": "4E"}).event.fields == {"ward": "4E"}


@pytest.mark.parametrize("other", ["DR ELM", "dr  elm", "DrElm"])
@pytest.mark.parametrize("typed", [False, True])
def test_two_spellings_are_one_surgeon(cli, day_file, other, typed):
    day_file.write_text(SMALL_DAY.replace("S1", "Dr Elm").replace("S2", "S2" if typed else other))
    cli("record", day_file, "edit-case", "C3", *(("--surgeon", other) if typed else ("--xray",)))
    assert cli("check", day_file, "--json").json["violations"]["surgeon"] > 0
    cli("record", day_file, "surgeon-late", other, "--until", "10:00", "--at", "7:00")
    stored = DayStore(day_file).read()
    assert not stored.edited and stored.day.case("C3").surgeon == ("S2" if typed else other)
    assert [(each.id, each.from_) for each in stored.merged.surgeons] == [("Dr Elm", 600)]


def test_so_too_for_anaesthetists_and_wards(desks):
    desk = desks[0]
    desk.record("anaesthetist", {"room": "OR2", "name": "a 1"})
    desk.record("edit-case", {"case": "C1", "ward": "4 East"})
    desk.record("edit-case", {"case": "C2", "ward": "4EAST"})
    day = desk.snapshot.merged
    assert {room.anaesthetist for room in day.rooms} == {"A1"}
    assert day.case("C2").ward == "4 East"


def test_a_room_is_added_in_natural_order_and_the_others_keep_theirs(cli, day_file):
    day_file.write_text(SMALL_DAY.replace("OR1", "Theatre 2").replace("OR2", "Cath lab"))
    for name in ("Theatre 10", "theatre 3", "Theatre 1"):
        cli("record", day_file, "add-room", name, "--open", "8", "--close", "16")
    rooms = [room.id for room in DayStore(day_file).read().merged.rooms]
    assert rooms == ["Theatre 1", "Theatre 2", "theatre 3", "Theatre 10", "Cath lab"]


def test_the_sites_zone_wins_over_tz(day_file):
    day_file.with_name("site.toml").write_text('[time]\nzone = "Pacific/Honolulu"')
    instant = dt.datetime(2026, 3, 3, 7, 0, tzinfo=dt.UTC).timestamp()
    desk = LiveSession.following(day_file.parent, clock=lambda: instant)
    desk.catch_up()
    assert (desk.date.day, desk.now) == (2, 21 * 60)
    assert desk.record("start", {"case": "C1"}).when.endswith("-10:00")


def test_init_makes_the_sites_today(cli, tmp_path):
    names = []
    for zone in ("Pacific/Kiritimati", "Pacific/Pago_Pago"):  # 25 hours apart
        (folder := tmp_path / zone).mkdir(parents=True)
        (folder / "site.toml").write_text(f'[time]\nzone = "{zone}"')
        cli("init", folder)
        names += [path.name for path in folder.glob("2*.toml")]
    assert names[0] > names[1]


def test_a_days_own_zone_times_the_sites_settings(day_file):
    day_file.write_text('date = 2026-10-25\n[time]\nzone = "Europe/Amsterdam"')
    day = read_day(day_file)
    assert day.clock.show(day.site.pathology.closes) == "16:30"
    day_file.write_text(dump_day(day))
    assert read_day(day_file) == day and "format = 2" in day_file.read_text()
