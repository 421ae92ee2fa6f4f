"""What the bars say, and that nothing misleads when it is cut."""

import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ortui._advice.forecast.past_days import PastDays
from ortui._domain.model.day import Person
from ortui._domain.model.duration_model import Durations
from ortui._domain.model.site import Equipment
from ortui._domain.schedule.view import NamedView, view_of
from ortui._reports.drawn_schedule import as_booked, as_expected
from ortui._reports.gantt import chart as gantt
from ortui._reports.gantt.bars import planned_row, room_rows
from ortui._reports.gantt.legend import LEGEND
from ortui._reports.gantt.time_axis import Axis
from ortui._reports.pages.cost_table import Column, cost_table
from ortui._reports.pages.waiting_and_overtime import headline, minute_rows
from ortui._reports.styled_text import natural, plain, shortened, width_of
from ortui._reports.wording import case_details, sentences
from ortui._scoring.score import score
from tests.builders import case, day

MORNING = Axis.between(480, 840, 73)
"""Five minutes to a cell."""


def drawn(schedule, room="A", axis=MORNING, **options):
    return room_rows(schedule, schedule.view.day.room(room), axis, **options)


def expected(booked):
    """On a history in which every case takes just its booked time."""
    return as_expected(booked, PastDays(1, Durations(spread=0.0)))


def drawn_schedule_of(view):
    return expected(score(view))


def shared_surgeon(**second):
    """S operates in B until 10:45, so case 2 cannot start before 10:30."""
    the_day = day(
        case("1", "08:00", 180, "B", surgeon="S", actual_start="08:00"),
        case("2", **({"planned": "09:30", "surgeon": "S"} | second)),
    )
    return score(view_of(the_day, 540))


def test_each_state_has_its_own_mark():
    the_day = day(
        case("1", "08:00", actual_start="08:00", actual_end="09:00"),
        case("2", "09:00", actual_start="09:00"),
        case("3", "15:30", 90),
        case("4", "09:00", 180, "B", actual_start="09:00"),
        case("5", "14:00", room="B", cancelled="09:00"),
        case("6", "13:00", sent_for=620),
        case("E", arrived="10:00", room="B"),
    )
    text = plain(gantt.chart(score(view_of(the_day, 630)), 100))
    for mark in (".1..", "+2++", "[3", "==]", ">4>>", "x5xx", "[!E", "(6"):
        assert mark in text


@pytest.mark.parametrize("mark", "!#?*^»+=x/:│")
def test_a_mark_has_one_meaning(mark):
    assert len([sample for sample in LEGEND if mark in sample.text]) == 1


def test_a_case_is_drawn_where_it_will_really_start():
    booked = shared_surgeon()
    schedule = expected(booked)
    assert plain(drawn(schedule)).index("[2 ") == MORNING.column(630)
    assert not schedule.marked
    reason = case_details.delay(schedule, schedule.view.slots["2"])
    assert reason == "waits for surgeon S, with 1 in B until 10:45"
    assert plain(drawn(as_booked(booked))).index("[2#") == MORNING.column(570)
    assert schedule.booked.starts["2"] == 570


@pytest.mark.parametrize(
    ("surgeon", "reason"),
    [
        (Person("S", 660), "waits for surgeon S, here at 11:00"),
        (Person("S", 0, ((500, 675),)), "waits for surgeon S, not available until 11:15"),
    ],
)
def test_a_case_moves_when_its_surgeon_is_late(surgeon, reason):
    the_day = replace(day(case("1", "09:00", surgeon="S")), surgeons=(surgeon,))
    schedule = drawn_schedule_of(view_of(the_day, 510))
    assert schedule.drawn.starts["1"] == 660
    assert case_details.delay(schedule, schedule.view.slots["1"]) == reason


def test_an_emergency_that_misses_its_deadline_is_marked_and_still_an_emergency():
    schedule = expected(shared_surgeon(planned=None, arrived="09:00", deadline="09:30"))
    (row,) = drawn(schedule)
    assert [span.role for span in row if "[!2#" in span.text] == ["emergency"]


@pytest.mark.parametrize("minutes", [1, 5, 10, 15, 20, 60])
@pytest.mark.parametrize("facts", [{}, {"actual_start": "15:58"}, {"pinned": True}])
@pytest.mark.parametrize("selected", [None, "E123"])
def test_an_emergency_always_looks_like_one(minutes, facts, selected):
    the_day = day(case("E123", None, minutes, arrived="15:50", **facts))
    (row,) = drawn(
        drawn_schedule_of(view_of(the_day, 961)), axis=Axis(900, 5, 40), selected=selected
    )
    assert [span.role for span in row if "!" in span.text] == ["emergency"]


@pytest.mark.parametrize("width", range(20, 120, 7))
def test_a_cut_id_never_reads_as_another(width):
    the_day = day(case("110", "08:00", 30), case("111", "08:30", 30), case("112", "09:00", 760))
    schedule = as_booked(score(view_of(the_day, NamedView.PLAN)))
    text = plain(drawn(schedule, axis=Axis.between(480, 1320, width)))
    assert set(re.findall(r"\d+", text)) <= {"110", "111", "112"}


def test_a_long_id_is_cut_only_to_an_end_that_is_its_own():
    names = ("2026-A-0412", "2026-A-0413", "2026-B-0413")
    the_day = day(*(case(name, f"{8 + k}:00", 25) for k, name in enumerate(names)))
    assert plain(drawn(as_booked(score(view_of(the_day, NamedView.PLAN))))).split()[:3] == [
        "~0412",
        "[",
        "]",
    ]


def test_a_cancelled_bar_is_not_overprinted():
    the_day = day(case("Gone", "09:00", 120, cancelled="08:00"), case("Next", "09:00", 45))
    schedule = drawn_schedule_of(view_of(the_day, 500))
    assert "[Next   ]xGonexxxxxxxxxx" in plain(drawn(schedule))
    assert "xGone" + "x" * 19 in plain([planned_row(schedule, the_day.rooms[0], MORNING)])


def test_tall_bars_name_the_surgeon_and_the_procedure():
    the_day = day(case("1", "09:00", 120, procedure="Hernia", surgeon="Okafor", ward="4 East"))
    schedule = drawn_schedule_of(view_of(the_day, 500))
    assert re.search("1 Okafor.*\n.*Hernia", plain(drawn(schedule, lanes=2)))
    assert re.search("1 09:00.*\n.*Hernia.*\n.*Okafor, 4 East", plain(drawn(schedule, lanes=3)))


_NAMES = st.text("a1膝🙂\u0301\x1b\n\u202e[", min_size=1, max_size=9)


@given(_NAMES, _NAMES, st.integers(1, 200), st.integers(20, 90), st.integers(400, 560))
def test_no_text_changes_the_width_of_a_row(name, procedure, minutes, width, begin):
    the_day = day(
        case(name, "08:00", minutes, procedure=procedure * 4, surgeon=name),
        case("other", "08:20", procedure=name),
    )
    schedule = as_booked(score(view_of(the_day, NamedView.PLAN), {name: 490}))
    axis = Axis.between(begin, begin + 150, width)
    rows = [row for lanes in (1, 2, 3) for row in drawn(schedule, axis=axis, lanes=lanes)]
    for row in (*rows, planned_row(schedule, the_day.rooms[0], axis)):
        assert width_of(row) == width


@given(st.sets(st.text("ab 1膝", min_size=1, max_size=30), max_size=8), st.integers(3, 14))
def test_shortened_names_stay_apart(names, width):
    short = shortened(sorted(names), width)
    assert len(set(short.values())) == len(names)
    assert all(text == name or "…" in text for name, text in short.items())


def test_long_room_names_keep_what_tells_them_apart():
    rooms = [f"Main building theatre {number}" for number in (1, 2, 3)]
    the_day = day(*(case(str(k), "08:00", room=room) for k, room in enumerate(rooms)))
    lines = plain(gantt.chart(score(view_of(the_day, 480)), 80)).splitlines()
    assert [line[:14] for line in lines[2:5]] == [f"Main b~eatre {n}" for n in (1, 2, 3)]


def test_a_room_that_ends_after_midnight_says_so_within_the_width():
    the_day = day(case("1", "23:00", 145), case("2", "09:00", room="B"))
    lines = plain(gantt.chart(score(view_of(the_day, NamedView.PLAN)), 80)).splitlines()
    assert lines[1].endswith(" 01:25 +1 day") and max(map(len, lines)) == 80


def test_names_sort_by_their_numbers():
    assert sorted(["OR10", "or2", "B", "OR1"], key=natural) == ["B", "OR1", "or2", "OR10"]


@pytest.mark.parametrize("minutes", [45, 70, 120])
def test_a_long_id_gives_way_to_the_procedure(minutes):
    the_day = day(case("SCH-2026-000412", "09:00", minutes, procedure="Hernia repair"))
    text = plain(drawn(as_booked(score(view_of(the_day, NamedView.PLAN)))))
    assert "Herni" in text and ("~0412" in text) == (minutes > 45)


def test_the_headline_is_in_minutes_and_people():
    the_day = day(
        case("1", "14:00", 120, actual_start="14:30"),
        case("2", "16:00", 100),
        case("E", None, 120, "B", arrived="14:40"),
    )
    scored = score(view_of(the_day, 900))
    assert plain(headline(scored, 200)).split("   ") == [
        "Average wait: electives 30 min, emergencies 20 min",
        "Overtime: 190 min",
        "Peak in recovery: 2 of 10",
        "Rooms running: 2 at 16:00, 1 at 17:00, 1 at 18:00",
    ]
    assert minute_rows(scored)["Waiting, min"] == 50


def with_hip_sets():
    hips = {"needs": ("hip set",)}
    the_day = day(case("1", "08:00"), case("2", "09:30", room="B"))
    site = the_day.site.with_equipment([Equipment("hip set", ((0, 1),), 150, sterilised=True)])
    needing = tuple(replace(each, **hips) for each in the_day.cases)
    return score(view_of(replace(the_day, site=site, cases=needing), 480))


def test_equipment_has_its_rows_its_words_and_its_stakeholder():
    scored = with_hip_sets()
    chart = plain(gantt.chart(scored, 100))
    assert re.search(r"Hip set .*2#", chart) and "Sterile supply" in chart
    assert [sentences.conflict(scored, each) for each in scored.conflicts] == [
        "09:30-11:30 hip set: 1 and 2 need 2 and there is 1, counting sterilising"
    ]
    assert "Sterile" in plain(cost_table([Column("", scored)], 80))
    assert "Sterile" not in plain(cost_table([Column("", shared_surgeon())], 80))


@pytest.mark.parametrize("width", [46, 60, 80, 200])
def test_the_table_of_costs_uses_whole_words(width):
    columns = [Column(title, shared_surgeon()) for title in ("Current", "In Main theatre 10")]
    text = plain(cost_table(columns, width))
    assert set(text.splitlines()[1].replace("|", " ").split()) <= {
        "priority",
        "penalty",
        "cost",
        "change",
    }
    assert "cost" in text.splitlines()[1]
    assert "In Main theatre 10" in text and max(map(len, text.splitlines())) <= width
