"""Local words, sites, opening hours and equipment."""

import datetime as dt
import time

import pytest

from ortui._domain.model.room import Room
from ortui._domain.model.site import Equipment, Site
from ortui._importing.cells.word_meanings import status_of, urgency_of
from tests.importing.synthetic import read, truth, written

LIST = "Date=date, Room=room, Planned=planned, Expected=expected"


def listing(header, *cells):
    """A case in a room of its own for each cell."""
    rows = (f"2025-04-15,T{number},08:00,60,{cell}" for number, cell in enumerate(cells, 1))
    return "\n".join([f"Date,Room,Planned,Expected,{header}", *rows])


@pytest.mark.parametrize(
    ("meaning", "words"),
    [
        ("elective", "Sch|Elective surgery|Non-urgent|not an emergency|Programmé|Routine|EL"),
        (
            "emergency",
            "Unsch|Non-elective|Add-on|1 - Immediate|Spoed < 24 uur|ongepland|Notfall-OP",
        ),
        (None, "Day surgery|Surgical|P2|Expedited|Urgent elective|Inpatient"),
    ],
)
def test_urgency_words(meaning, words):
    assert {urgency_of(word) for word in words.split("|")} == {meaning}


@pytest.mark.parametrize(
    ("meaning", "words"),
    [
        ("cancelled", "CANCELED|Cancelled on the day|Not performed|No-show|Annulée|abgesetzt|DNA"),
        ("done", "Completed|Abgeschlossen|Uitgevoerd|Terminée|Realizada"),
        ("booked", "Not cancelled|Scheduled|not started|Not yet started|Confirmed"),
        (None, "Cancer|Rescheduled|X|Perumal"),
    ],
)
def test_status_words(meaning, words):
    assert {status_of(word) for word in words.split("|")} == {meaning}


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Emergency", ("0", "1")),
        ("ADD_ON_YN", ("", "Y")),
        ("is_elective", ("TRUE", "FALSE")),
        ("Urgence", ("non", "oui")),
        ("Patient class", ("Elective", "Urgent")),
    ],
)
def test_ways_to_mark_an_emergency(tmp_path, header, cells):
    imported = read(tmp_path, listing(header, *cells))
    assert [case.emergency for case in imported.days[0].cases] == [False, True]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Result", ("Completed", "Cancelled")),
        ("Whatever", ("", "Canceled")),
        ("Remarks", ("", "Cancelled")),
        ("Operation", ("Completed", "Cancelled")),
        ("Cancelled?", ("N", "Y")),
        ("Cancellation reason", ("", "No bed")),
        ("Cancelled at", ("", "2025-04-14 17:20")),
        ("Cancel date", ("", "2025-04-11")),
        ("Status,Is cancelled", ("Booked,no", "Booked,yes")),
        ("Status,Outcome", ("Inpatient,Done", "Outpatient,Not done")),
        ("Billing status,Case status", ("Cancelled,Completed", "Completed,Cancelled")),
    ],
)
def test_ways_to_mark_a_cancellation(tmp_path, header, cells):
    imported = read(tmp_path, listing(header, *cells))
    assert [case.cancelled is not None for case in imported.days[0].cases] == [False, True]


def test_an_unknown_word_is_asked_about_and_can_be_mapped(tmp_path):
    text = listing("Priority,Status", "P3,A", "P1,A", "P3,X")
    said = " ".join(read(tmp_path, text).log.warnings)
    assert "--word urgency:P1=emergency" in said and "--word status:X=cancelled" in said
    words = {
        "urgency": {"p1": "emergency", "P3": "elective"},
        "status": {"A": "booked", "X": "cancelled"},
        "room": {"T3": "T1"},
    }
    imported = read(tmp_path, text, words=words)
    assert [(c.room, c.emergency, c.cancelled) for c in imported.days[0].cases] == [
        ("T1", False, None),
        ("T1", False, 480),
        ("T2", True, None),
    ]
    assert not imported.log.warnings


def test_a_second_column_of_emergencies_is_not_dropped_in_silence(tmp_path):
    imported = read(tmp_path, listing("Case class,Add on", "Elective,N", "Elective,Y", "Urgent,N"))
    assert '--map "urgency=Case class"' in imported.log.warnings[0]


def test_nobody_is_not_a_surgeon(tmp_path):
    imported = read(tmp_path, listing("Surgeon", "TBC", "Unknown", "S1"))
    assert [case.surgeon for case in imported.days[0].cases] == [None, None, "S1"]


def two_sites(header):
    rows = [
        row | {"side": site, "id": site + row["id"]} for site in ("Hill", "Vale") for row in truth()
    ]
    return written(f"{LIST}, {header}=side", rows)


@pytest.mark.parametrize("header", ["Hospital", "facility_name", "Location", "Standort", "Site"])
def test_two_hospitals_rooms_are_kept_apart(tmp_path, header):
    imported = read(tmp_path, two_sites(header))
    assert [room.id for room in imported.days[0].rooms][2:4] == ["Hill R3", "Vale R1"]
    one = read(tmp_path, two_sites(header), only_site="vale")
    assert (one.kept, one.days[0].rooms[0].id, one.log.warnings) == (len(truth()), "R1", [])


def test_an_unknown_column_that_would_keep_rooms_apart_is_pointed_out(tmp_path):
    assert "--map site=Zorp" in read(tmp_path, two_sites("Zorp")).log.warnings[0]


def test_the_site_of_the_operation_is_no_hospital(tmp_path):
    rows = [row | {"side": ("Pelvis", "Thorax")[k % 2]} for k, row in enumerate(truth())]
    imported = read(tmp_path, written(f"{LIST}, Site=side", rows))
    assert (imported.log.unused, len(imported.days[0].rooms)) == (["Site"], 3)


@pytest.mark.parametrize(
    "headers",
    [("Block start", "Block end"), ("open_time", "close_time"), ("Room start", "Room end")],
)
def test_opening_hours_come_from_the_file(tmp_path, headers):
    spec = (
        f"{LIST}, In=actual_start, Out=actual_end, {headers[0]}=room_open, {headers[1]}=room_close"
    )
    assert read(tmp_path, written(spec)).days[0].rooms[0] == Room("R1", 465, 990)


def test_two_sessions_make_one_day(tmp_path):
    text = "Date,Room,Planned,Session\n2025-04-15,T1,09:00,08:30-12:30\n"
    text += "2025-04-15,T1,14:00,13:30-17:30"
    assert read(tmp_path, text).days[0].rooms == (Room("T1", 510, 1050),)


def test_days_get_the_site_s_rooms_by_the_wall_clock(tmp_path, monkeypatch):
    monkeypatch.setenv("TZ", "Europe/Amsterdam")
    time.tzset()
    site = Site(rooms=(Room("OR1", 480, 960, "A1", group="ortho"), Room("OR2", 480, 720)))
    imported = read(
        tmp_path, "Date,Room,Planned\n2025-03-30,or 01,09:00\n2025-03-30,Annex,10:00", site
    )
    (day,) = imported.days
    assert day.rooms[1:] == (Room("OR1", 420, 900, "A1", group="ortho"), Room("OR2", 420, 660))
    assert (day.rooms[0].filled, day.date) == (("open", "close"), dt.date(2025, 3, 30))
    assert "--word room:Annex=OR1" in imported.log.warnings[0]


def test_equipment_is_declared_as_the_days_need_it(tmp_path):
    text = listing("Equipment needed", '"C-arm, hip set"', "c-arm", "None", "II")
    words = {"equipment": {"II": "C-arm"}}
    imported = read(tmp_path, text, words=words)
    assert [c.needs for c in imported.days[0].cases] == [
        ("C-arm", "hip set"),
        ("C-arm",),
        (),
        ("C-arm",),
    ]
    assert imported.site.equipment == (
        Equipment("C-arm", ((0, 3),)),
        Equipment("hip set", ((0, 1),)),
    )
    own = Site(equipment=(Equipment("C-Arm", ((0, 1),), 20),))
    day = read(tmp_path, text, own, words=words).days[0]
    assert day.site.equipment == (*own.equipment, Equipment("hip set", ((0, 1),)))


def test_a_row_for_each_procedure_is_one_case(tmp_path):
    row = "K1,2025-04-15,T1,08:00,60,"
    imported = read(tmp_path, f"Case,Date,Room,Planned,Expected,Procedure\n{row}CABG\n{row}AVR")
    assert [case.procedure for case in imported.days[0].cases] == ["CABG + AVR"]


@pytest.mark.parametrize(("header", "named"), [("Case ID", 2), ("No.", 0), ("Patient no.", 0)])
def test_only_real_ids_count_as_names(tmp_path, header, named):
    assert len(read(tmp_path, listing(header, "1", "2")).named) == named


@pytest.mark.parametrize(
    ("header", "cells"),
    [("Ward", ("Emergency", "Acute")), ("Procedure", ("Complete excision", "Closed reduction"))],
)
def test_a_name_that_sounds_like_a_class_stays_a_name(tmp_path, header, cells):
    imported = read(tmp_path, listing(header, *cells))
    assert tuple(getattr(case, header.lower()) for case in imported.days[0].cases) == cells
    assert not imported.log.warnings


@pytest.mark.parametrize(
    ("header", "cells", "flag"),
    [
        ("Type", ("E", "U"), "--map urgency=Type"),
        ("Result", ("A", "B"), "--map status=Result"),
        ("Performed", ("Yes", "No"), "--map status=Performed"),
        ("Comments", ("PRIVATE is late", "PRIVATE cancelled", "Latex"), "--map status=Comments"),
    ],
)
def test_what_may_be_a_class_or_a_cancellation_is_pointed_out(tmp_path, header, cells, flag):
    (warning,) = read(tmp_path, listing(header, *cells)).log.warnings
    assert flag in warning and "PRIVATE" not in warning
