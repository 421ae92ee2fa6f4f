"""Which minute a typed time means, and that facts count by their times alone."""

import datetime as dt
import random
import time

import pytest

from ortui._domain.errors import InputError, RefusedError
from ortui._domain.events.kinds.case_news import NewEstimate
from ortui._domain.model.clock import hhmm
from ortui._domain.model.clock import parse_time as t
from ortui._domain.model.day import Day
from ortui._sessions.forms.form_table import FORMS
from ortui._sessions.forms.typed_times import TypedTimes
from ortui._sessions.live.live_session import LiveSession
from ortui._sessions.proposals.what_if import WhatIf
from ortui._storage.days.day_file import read_day
from ortui._storage.days.day_store import DayStore
from tests.builders import SMALL_DAY
from tests.feed.senders import Clock

SETS = '[[equipment]]\nid = "hip set"\ncount = [["00:00", 3], ["17:00", 1]]\n'


@pytest.fixture
def enter(day_file):
    """Takes lines such as "09:30 more C1 minutes=30": the wall clock, the form and its answers."""

    def run(*lines, path=day_file, **options):
        for line in lines:
            now, form, subject, *rest = line.split()
            session, typed = (
                LiveSession(DayStore(path), clock=Clock(now)),
                dict(p.split("=") for p in rest),
            )
            if form == "undo":
                session.undo_entry(int(subject))
            elif form == "correct":
                before = session.typed_for(int(subject))
                session.record(before["form"], before | typed, int(subject))
            else:
                session.record(form, {FORMS[form].subject: subject, **typed}, **options)
        return session

    return run


def last(session):
    return session.snapshot.entries[-1]


@pytest.mark.parametrize(
    ("lines", "minute", "echo"),
    [
        (["33:00 cancel C3", "33:00 start C1 at=8:05"], "08:05", "at 08:05"),
        (["26:30 start C3", "33:00 start C1 at=8:05"], "08:05", "at 08:05"),
        (["24:40 start C1 at=0:30"], "24:30", "at 00:30 +1 day"),
        (["24:10 start C1 at=23:55"], "23:55", "at 23:55"),
        (["27:05 start C1 at=3:00"], "27:00", "at 03:00 +1 day"),
        (["25:00 emergency E minutes=30 room=OR1 at=0:50"], "24:50", "at 00:50 +1 day"),
        (["01:00 emergency E minutes=30 room=OR1 at=0:50"], "00:50", "at 00:50 for"),
        (["23:00 start C1", "34:00 end C1 at=1:10"], "25:10", "at 01:10 +1 day"),
        (["08:00 start C1", "33:30 end C1 at=9:10"], "09:10", "at 09:10"),
        (["33:00 start C1 at=8:05+1"], "32:05", "at 08:05 +1 day"),
        (["31:00 start C3", "32:10 start C1 at=8:05+0"], "08:05", "at 08:05"),
    ],
)
def test_the_day_of_a_typed_time(enter, lines, minute, echo):
    entry = last(enter(*lines))
    assert entry.event.at == t(minute)
    assert echo in entry.words and ("+1" in entry.words) == ("+1" in echo)


def test_where_the_day_is_unclear_it_asks(enter):
    with pytest.raises(InputError, match=r"at: is 8:05 on 2 March, or the day after\? .*8:05\+1"):
        enter("31:00 start C3", "32:10 start C1 at=8:05")


@pytest.mark.parametrize(
    ("now", "typed", "planned"),
    [
        ("23:30", "2:30", "26:30"),
        ("23:30", "8:00", "08:00"),
        ("00:10", "1:00", "01:00"),
        ("07:00", "23:00", "23:00"),
        ("24:30", "2:30", "26:30"),
        ("34:00", "9:00", "09:00"),
    ],
)
def test_the_day_of_a_planned_time(enter, now, typed, planned):
    session = enter(f"{now} add-case X room=OR2 minutes=30 planned={typed}")
    assert session.snapshot.merged.case("X").planned == t(planned)


def test_the_board_refuses_only_a_time_that_is_still_to_come(enter):
    for typed in ("9:05", "33:00", "8:00+1"):
        with pytest.raises(InputError, match="still to come"):
            enter(f"09:00 start C1 at={typed}", ahead=False)
    assert last(enter("31:30 start C1 at=8:05", ahead=False)).event.at == t("08:05")


@pytest.mark.parametrize(
    ("lines", "end"),
    [
        (["07:00 more C1 minutes=30", "07:00 edit-case C1 minutes=200"], "11:20"),
        (["07:00 more C1 minutes=30", "07:00 edit-case C1 minutes=60"], "09:00"),
        (["07:00 more C1 minutes=30", "07:00 edit-case C1 ward=4"], "09:30"),
        (
            [
                "07:30 more C1 minutes=30",
                "07:30 edit-case C1 minutes=200",
                "07:30 more C1 minutes=5 at=7",
            ],
            "11:25",
        ),
        (["07:00 more C1 minutes=300", "07:00 more C1 minutes=10", "07:00 undo 1"], "09:10"),
        (["08:30 start C1", "09:30 more C1 minutes=30", "09:31 correct 1 at=8:00"], "10:00"),
        (
            ["08:00 start C1", "09:30 more C1 minutes=60", "09:31 more C1 minutes=15 at=8:55"],
            "10:30",
        ),
    ],
)
def test_how_long_a_case_lasts(enter, lines, end):
    assert enter(*lines).view.slots["C1"].end == t(end)


def test_cancelling_and_reinstating_follow_each_other(enter):
    enter("10:00 cancel C3 reason=unwell")
    with pytest.raises(RefusedError, match="reinstated at 09:00, before it was cancelled at 10:00"):
        enter("10:05 reinstate C3 at=9:00")
    assert enter("10:05 reinstate C3").view.day.case("C3").cancel_reason is None
    for line in ("10:30 cancel C3 at=10:02", "10:30 correct 1 at=10:20"):
        with pytest.raises(RefusedError, match="before it was"):
            enter(line)


def test_editing_a_planned_time_moves_a_case_that_was_decided(enter):
    session = enter("07:00 edit-case C3 ward=4")
    draft = WhatIf(session.score)
    draft.shift("C3", 6)
    session.apply(draft.proposal())
    session = enter("07:00 edit-case C3 planned=11:00")
    assert session.view.in_force["C3"] == t("11:00")
    assert last(session).words == "edit C3: planned 08:30 to 11:00, intended 09:00 to none"


@pytest.mark.parametrize(
    "first",
    [
        ["08:00 start C1", "08:20 surgeon-late S1 until=12"],
        ["07:00 surgeon-late S1 until=12", "08:00 start C1"],
    ],
)
def test_newer_news_of_a_late_surgeon_holds(enter, first):
    [surgeon] = enter(*first, "08:40 surgeon-late S1 until=9:15").view.day.surgeons
    assert max(surgeon.from_, *(end for _, end in surgeon.unavailable)) == t("09:15")


def test_a_start_that_is_entered_late_leaves_other_cases_edits_in_their_place(enter):
    lines = (
        "09:00 surgeon C1 name=S7 all=yes",
        "09:05 edit-case C1 surgeon=S8",
        "09:10 start C3 at=8:30",
    )
    assert [case.surgeon for case in enter(*lines).view.day.cases] == ["S8", "S7", "S2"]


FACTS = [
    "start C1 at=8:03",
    "more C1 minutes=20 at=7:40",
    "more C1 minutes=40 at=8:50",
    "more C1 minutes=5 at=9:20",
    "closing C1 at=9:21",
    "end C1 at=9:33",
    "sent-for C2 at=9:01",
    "not-ready C2 until=10:30 at=8:10",
    "not-ready C2 until=9:50 at=9:05",
    "more C2 minutes=15 at=8:11",
    "surgeon-late S1 until=8:10 at=7:30",
    "surgeon-late S1 until=11:00 at=9:34",
    "surgeon-late S1 until=10:00 at=9:45",
    "anaesthetist OR1 name=A7 at=7:50",
    "anaesthetist OR1 name=A8 at=8:30",
    "surgeon C3 name=S5 at=8:01",
    "surgeon C3 name=S6 at=8:02",
    "cancel C3 at=8:40",
    "reinstate C3 at=8:45",
    "close OR2 until=18:00 at=8:20",
    "close OR2 until=15:00 at=8:25",
    "staff recovery count=1 from=12:00 at=8:31",
    "staff recovery count=2 from=12:00 at=8:32",
    "item-out hip until=12:00 at=8:33",
    "emergency E1 minutes=30 room=OR2 surgeon=S2 at=9:10",
]


@pytest.mark.parametrize("seed", range(3))
def test_any_order_of_entering_the_same_facts_gives_the_same_day(enter, tmp_path, seed):
    """With slips that are corrected, and entries that are undone or undone and brought back."""
    draw = random.Random(seed)
    paths = [tmp_path / name for name in ("in-order.toml", "shuffled.toml")]
    for path in paths:
        path.write_text(SMALL_DAY + SETS)
    in_order = sorted(FACTS, key=lambda fact: t(fact.rpartition("=")[2]))
    wanted = enter(*(f"10:00 {fact}" for fact in in_order), path=paths[0]).snapshot.record
    waiting = draw.sample(FACTS, len(FACTS))
    for _ in range(20 * len(FACTS)):
        if not waiting:
            break
        line, slip = waiting.pop(draw.randrange(len(waiting))), draw.randrange(5)
        fact, _, right = line.rpartition("=")
        is_correction = line.startswith("correct")
        try:
            wrong = hhmm(t(right) - 2) if slip == 0 else right
            number = last(enter(f"10:00 {fact}={wrong}", path=paths[1])).number
        except RefusedError:  # such as an end before any start: it comes round again
            waiting.append(line)
            continue
        if slip == 0:
            waiting.append(line if is_correction else f"correct {number} at={right}")
        elif slip in (1, 2):
            enter(f"10:00 undo {number}", path=paths[1])
            if slip == 1:
                waiting.append(line)
            else:
                enter(f"10:00 undo {number + 1}", path=paths[1])
    found = DayStore(paths[1]).read().record
    assert waiting == [] and found.merged() == wanted.merged()
    assert all(found.view(now) == wanted.view(now) for now in range(450, 600, 7))


def test_an_emergency_goes_at_once_to_the_first_free_room(enter):
    session = enter("08:30 start C1", "08:30 start C3", "08:40 emergency E minutes=30")
    assert last(session).words.endswith("for OR1, 30 min, no urgency given")


def test_the_hour_that_the_clocks_repeat_is_read_as_its_nearer_turn(monkeypatch):
    monkeypatch.setenv("TZ", "Europe/Amsterdam")
    time.tzset()
    day = Day(dt.date(2026, 10, 24))
    readings = [TypedTimes(day, t(now), True).happened("230") for now in ("26:35", "27:35")]
    assert readings == [t("26:30"), t("27:30")]


def test_milestones(enter):
    session = enter(
        "07:40 sent-for C1", "07:50 in-holding C1", "08:00 start C1", "08:45 closing C1"
    )
    case = session.view.day.case("C1")
    assert (case.sent_for, case.in_holding, case.closing) == (460, 470, 525)
    assert session.snapshot.record.view(465).day.case("C1").in_holding is None
    for line, said in (("closing C2", "not started"), ("sent-for C1", "already sent for")):
        with pytest.raises(RefusedError, match=said):
            enter(f"09:00 {line}")
    again = enter("09:00 sent-for C2", "09:05 cancel C2", "09:10 reinstate C2", "09:15 sent-for C2")
    assert again.view.day.case("C2").sent_for == t("09:15")


def test_equipment_is_needed_and_taken_out_of_use(enter, day_file):
    day_file.write_text(SMALL_DAY + SETS)
    session = enter(
        "08:00 edit-case C1 needs=HIP",
        "09:00 item-out hip until=18:00",
        "10:00 item-out hip count=2 until=11",
    )
    assert session.view.day.case("C1").needs == ("hip set",)
    assert session.view.site.equipment[0].count == (
        *((0, 3), (540, 2), (600, 0), (660, 2), (1020, 0), (1080, 1)),
    )
    with pytest.raises(RefusedError, match="only 2 in use"):
        enter("12:00 item-out hip count=3")
    with pytest.raises(InputError, match="no item 'laser'"):
        enter("12:00 edit-case C2 needs=laser")


def test_a_simulation_is_given_news_that_stands_alone(enter):
    record = enter(
        "08:30 start C1", "09:30 more C1 minutes=30", "09:31 correct 1 at=8"
    ).snapshot.record
    assert record.outside_news() == [NewEstimate(570, "C1", 120)]


@pytest.mark.parametrize("date", [dt.date(2026, 3, 29), dt.date(2026, 10, 25)])
def test_what_people_type_set_and_read_is_wall_time(cli, tmp_path, monkeypatch, date):
    monkeypatch.setenv("TZ", "Europe/Amsterdam")
    time.tzset()
    assert cli("init", tmp_path, "--date", date).code == 0
    path = tmp_path / f"{date}.toml"
    day = read_day(path)
    times = (day.rooms[0].close, day.site.pathology.closes, day.site.recovery.nurses[1][0])
    assert list(map(day.clock.show, times)) == ["16:00", "16:30", "09:00"]
    assert "[pathology]" not in path.read_text()
    cli("record", path, "add-case", "--room", "OR1", "--planned", "8:30", "--minutes", 30)
    assert "started at 08:35" in cli("record", path, "start", "C01", "--at", "8:35").out
    assert day.clock.show(LiveSession(DayStore(path), starts_at=510).now) == "08:30"
    assert "08:30" in cli("check", path, "--at", "08:30").out.splitlines()[0]
    assert cli("export", path, "--out", tmp_path / "away" / "day.toml").code == 0
    assert read_day(tmp_path / "away" / "day.toml") == DayStore(path).read().merged
    stored = tmp_path / "stored.toml"
    stored.write_text(
        SMALL_DAY.replace("2026-03-02", str(date)) + '[pathology]\ncloses = "17:00"\n'
    )
    assert (read_day(stored).rooms[0].close, read_day(stored).site.pathology.closes) == (960, 1020)


def test_a_time_that_the_clocks_skip_is_refused(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("TZ", "Europe/Amsterdam")
    time.tzset()
    cli("init", tmp_path, "--date", "2026-03-29")
    found = cli("record", tmp_path / "2026-03-29.toml", "emergency", "--minutes", 5, "--at", "2:30")
    assert found.code == 2 and "clocks go forward" in found.err
