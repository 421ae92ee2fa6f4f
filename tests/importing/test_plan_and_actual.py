"""What happened is never taken for the plan, nor the plan for what happened."""

import datetime as dt

import pytest

from ortui._domain.model.clock import hhmm
from tests.importing.synthetic import read, truth, written

AHEAD = dt.date.today() + dt.timedelta(days=40)
PLAIN = "Date,Room,Start,End,Status\n"


def times(imported):
    cases = (case for day in imported.days for case in day.cases)
    return [
        (hhmm(c.reference), c.expected, c.actual_start and hhmm(c.actual_start), c.cancelled)
        for c in cases
    ]


@pytest.mark.parametrize("date", [AHEAD, dt.date.today()])
def test_a_list_that_is_still_ahead_is_a_plan(tmp_path, date):
    imported = read(tmp_path, f"Date,Room,Start,End\n{date},T1,08:00,09:00\n{date},T1,09:15,10:30")
    assert times(imported) == [("08:00", 60, None, None), ("09:15", 75, None, None)]
    assert not imported.log.warnings and not any(case.filled for case in imported.days[0].cases)


def test_times_that_a_cancelled_case_has_too_are_a_plan(tmp_path):
    rows = "2025-04-15,T1,08:00,09:00,Done\n2025-04-15,T1,09:15,10:30,Cancelled"
    assert times(read(tmp_path, PLAIN + rows)) == [
        ("08:00", 60, None, None),
        ("09:15", 75, None, 555),
    ]


def test_one_pair_of_columns_can_hold_both(tmp_path):
    rows = "2025-04-15,T1,08:07,09:11,Completed\n2025-04-15,T1,09:30,10:00,Cancelled\n"
    imported = read(tmp_path, f"{PLAIN}{rows}{AHEAD},T1,08:00,09:00,Booked")
    assert times(imported) == [
        ("08:07", 64, "08:07", None),
        ("09:30", 30, None, 570),
        ("08:00", 60, None, None),
    ]
    assert "actual_start" not in imported.log.mapping.columns


def test_a_future_date_has_no_actual_times_unless_the_user_says_so(tmp_path):
    text = f"Date,Room,Wheels in,Wheels out\n{AHEAD},T1,08:07,09:11"
    imported = read(tmp_path, text)
    assert times(imported) == [("08:07", 64, None, None)]
    assert '--map "actual_start=Wheels in"' in imported.log.warnings[0]
    kept = read(tmp_path, text, columns={"actual_start": "Wheels in"})
    assert times(kept) == [("08:07", 64, "08:07", None)]


def test_round_past_times_are_questioned_either_way(tmp_path):
    few = read(tmp_path, "Date,Room,Start,End\n2025-04-15,T1,08:00,09:00")
    assert "--map planned=Start --map planned_end=End" in few.log.warnings[0]
    many = read(tmp_path, written("Date=date, Room=room, Start=planned, End=planned_end"))
    assert not many.days[0].recorded and "--map actual_start=Start" in many.log.warnings[0]


def test_in_room_times_enclose_the_incision_whatever_the_headers_say(tmp_path):
    spec = "Date=date, Room=room, In room=incision, Out of room=closure"
    spec += ", Incision=actual_start, Closure=actual_end"
    imported = read(tmp_path, written(spec))
    assert imported.days[0].cases[0].actual == truth()[0]["actual"]
    assert len(imported.log.warnings) == 2


def test_a_time_out_before_the_end_is_the_safety_check(tmp_path):
    spec = "Date=date, Room=room, Time in=actual_start, Time out=pause, End=actual_end"
    imported = read(tmp_path, written(spec))
    assert imported.log.columns["actual_end"] == "End" and "'Time out'" in imported.log.warnings[0]


def test_swapped_columns_are_put_in_order(tmp_path):
    imported = read(tmp_path, written("Date=date, Room=room, In=actual_end, Out=actual_start"))
    assert (imported.log.columns["actual_start"], imported.log.left_out) == ("Out", [])
    assert "'Out' comes before 'In'" in imported.log.warnings[0]


def test_a_plan_that_was_copied_from_what_happened_is_no_plan(tmp_path):
    spec = (
        "Date=date, Room=room, Planned=actual_start, Booked=actual, In=actual_start, Out=actual_end"
    )
    rows = [row for row in truth() if row["urgency"] == "Elective"]
    cases = read(tmp_path, written(spec, rows)).days[0].cases
    assert {frozenset(case.filled) for case in cases} == {frozenset({"planned", "expected"})}


def test_the_day_of_booking_is_not_the_day_of_surgery(tmp_path):
    spec = "Booked date=booked_on, Room=room, In room=actual_start, Out of room=actual_end"
    imported = read(tmp_path, written(spec, time="%Y-%m-%d %H:%M"))
    assert [str(day.date) for day in imported.days] == ["2025-04-14", "2025-04-15"]


def test_unknown_headers_are_guessed_from_their_values_and_said_to_be(tmp_path):
    rows = [row | {"room": f"Theatre {row['room'][1]}"} for row in truth()]
    imported = read(
        tmp_path, written("Qa=date, Qb=room, Qc=actual_end, Qd=actual_start, Qe=born", rows)
    )
    assert imported.log.columns == {
        "date": "Qa",
        "room": "Qb",
        "actual_start": "Qd",
        "actual_end": "Qc",
    }
    assert len(imported.log.warnings) == 2


def test_a_header_of_two_rows(tmp_path):
    text = (
        ",,Planned,,Actual,\nDate,Room,Start,End,Start,End\n2025-04-15,T1,08:00,09:00,08:07,09:11"
    )
    assert times(read(tmp_path, text)) == [("08:00", 60, "08:07", None)]
    text = text.replace(",,Planned", "Date,Room,Planned").replace("\nDate,Room", "\n,")
    assert times(read(tmp_path, text)) == [("08:00", 60, "08:07", None)]


def test_a_period_in_one_cell_is_a_start_and_an_end(tmp_path):
    imported = read(
        tmp_path, f"Date,Room,Time\n{AHEAD},T1,08:00-09:30\n{AHEAD},T1,9:45 am - 1:00 pm"
    )
    assert times(imported) == [("08:00", 90, None, None), ("09:45", 195, None, None)]


def _minute(moment):
    return moment.hour * 60 + moment.minute


FORMS = {
    "iso": "%Y-%m-%dT%H:%M:%S.000Z",
    "oracle": "%d-%b-%y %I.%M.%S.000000 %p",
    "sas": "%d%b%Y:%H:%M:%S",
    "ctime": "%a %b %d %H:%M:%S %Y",
    "hl7": "%Y%m%d%H%M",
    "compact": "%Y%m%dT%H%M%S",
    "sap": "%H%M%S",
    "military": "%H%M hrs",
    "words": "%A %d %B %Y at %I:%M%p",
    "french": "%Hh%M",
    "japanese": "%Y年%m月%d日 %H時%M分",
    "access": "1899-12-30 %H:%M:00",
    "sql server": "1900-01-01 %H:%M:00.000",
    "open document": "PT%HH%MM00S",
    "almost": lambda m: f"{m - dt.timedelta(microseconds=2):%H:%M:%S.%f}",
    "no zeros": lambda m: int(f"{m:%H%M}"),
    "dotted number": lambda m: float(f"{m:%H.%M}"),
    "minutes": _minute,
    "hours": lambda m: round(_minute(m) / 60, 4),
    "fraction": lambda m: round(_minute(m) / 1440, 4),
    "serial": lambda m: f"{(m - dt.datetime(1899, 12, 30)) / dt.timedelta(1):.8f}",
    "unix": lambda m: int(m.timestamp()),
}


@pytest.mark.parametrize("form", FORMS)
def test_times_in_any_form(tmp_path, form):
    spec = "Date=date, Room=room, Planned start=planned, Planned end=planned_end"
    spec += ", In=actual_start, Out=actual_end"
    imported = read(tmp_path, written(spec, time=FORMS[form]))
    assert (imported.days, imported.log.warnings) == (read(tmp_path, written(spec)).days, [])


@pytest.mark.parametrize(
    "form", ["%Y%m%d", "%d.%m.%y", "%m/%d/%Y 0:00", "%d-%b-%Y", "%b %dth, %Y", "%Y/%m/%d (%a)"]
)
def test_dates_in_any_form(tmp_path, form):
    imported = read(tmp_path, written("Date=date, Room=room, Planned=planned", date=form))
    assert [str(day.date) for day in imported.days] == ["2025-04-14", "2025-04-15"]


def test_a_plan_in_the_small_hours_is_no_duration(tmp_path):
    imported = read(tmp_path, "Date,Room,Planned,Booked time\n2025-04-15,T1,02:30,1:30")
    assert times(imported) == [("02:30", 90, None, None)]


def test_a_twelve_hour_clock_with_no_pm_is_questioned(tmp_path):
    imported = read(tmp_path, "Date,Room,Start\n2025-04-15,T1,9:00\n2025-04-15,T1,1:30")
    assert "no AM or PM" in imported.log.warnings[0]


def test_a_date_in_three_columns(tmp_path):
    imported = read(tmp_path, "Year,Month,Day,Room,Planned\n2025,4,3,T1,08:00\n2025,May,6,T1,08:00")
    assert [str(day.date) for day in imported.days] == ["2025-04-03", "2025-05-06"]
    assert imported.log.unused == []


def test_a_date_and_a_room_given_once_hold_for_the_rows_below(tmp_path):
    imported = read(tmp_path, "Date,Room,Planned\n2025-04-15,T1,08:00\n,,09:00\n,T2,08:00\n,,09:00")
    assert [case.room for case in imported.days[0].cases] == ["T1", "T1", "T2", "T2"]
    assert len(imported.log.warnings) == 2


@pytest.mark.parametrize(
    ("header", "cell", "minutes"), [("Booked", "20", 20), ("Planned time", "0.75", 45)]
)
def test_a_short_booking_is_no_time_of_day(tmp_path, header, cell, minutes):
    text = f"Date,Room,{header},Start\n2025-04-15,T1,{cell},08:00"
    imported = read(tmp_path, text, unit="hours" if "." in cell else None)
    assert times(imported) == [("08:00", minutes, None, None)]


def test_a_start_that_repeats_the_plan_did_not_happen(tmp_path):
    imported = read(tmp_path, "Scheduled at,Room,Start,End\n2025-04-15 08:00,T1,08:00,09:00")
    assert times(imported) == [("08:00", 60, None, None)]
