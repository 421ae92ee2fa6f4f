"""The call list follows the day."""

import pytest

from ortui._domain.events.journal_entries import Entry
from ortui._domain.events.kinds.journal_notes import TickCall
from ortui._domain.model.clock import parse_time
from ortui._sessions.call_sheet import CallSheet
from ortui._sessions.calls_due import calls_not_made
from ortui._sessions.live.live_session import LiveSession
from ortui._sessions.proposals.what_if import WhatIf
from ortui._storage.days.day_file import write_day
from ortui._storage.days.day_store import DayStore
from tests.builders import case, day

LIST = (
    case("1", "09:00", 120, surgeon="S"),
    case("2", "11:00", surgeon="S", ward="Ward 3", procedure="Hernia"),
    case("3", "12:00", room="B", surgeon="T", ward="4 East", xray=True),
)


class Desk:
    """A live board whose clock the test sets."""

    def __init__(self, path, *cases):
        write_day(the_day := day(*cases), path)
        self.minute, self.clock = 480, the_day.clock
        self.live = LiveSession(
            DayStore(path), who="Desk", clock=lambda: self.clock.timestamp(self.minute) + 1
        )
        self.sheet = CallSheet(self.live)

    def at(self, time, form=None, **typed):
        self.minute = parse_time(time) if isinstance(time, str) else time
        self.live.catch_up()
        if form:
            self.live.record(form, typed)
        return self

    @property
    def due(self):
        return {call.case.id: call for call in calls_not_made(self.sheet.calls())}

    def says(self, name):
        return self.due[name].sentence(self.clock)

    def expects(self, name):
        return self.clock.show(self.live.drawn_schedule.times.start(name))

    def tick_all(self):
        for call in self.due.values():
            self.sheet.toggle(call)

    def change(self, make):
        make(draft := WhatIf(self.live.score))
        self.live.apply(draft.proposal())


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path / "day.toml", *LIST)


def test_a_day_on_time_asks_for_no_call(desk):
    assert not desk.at("08:30").due


def test_a_move_names_both_rooms_and_everyone_concerned(desk):
    desk.change(lambda draft: draft.move_to("3", "A"))
    assert desk.says("3").startswith(f"3 moves from B to A, at {desk.expects('3')}")
    assert desk.due["3"].people == ("ward 4 East", "surgeon T", "B team", "A team", "radiology")


def test_a_late_surgeon_is_a_call_but_not_for_a_small_knock_on_hours_ahead(desk):
    desk.at("08:00", "surgeon-late", name="S", until="09:15")
    assert list(desk.due) == ["1"] and desk.says("1") == "1 in A at 09:15, not 09:00"
    desk.at("08:05", "surgeon-late", name="S", until="10:00")
    assert list(desk.due) == ["1", "2"] and desk.due["2"].people[0] == "Ward 3"


def test_a_ticked_call_comes_back_with_what_they_were_told(desk):
    desk.at("08:00", "not-ready", case="1", until="10:00").tick_all()
    assert not desk.at("08:10", "not-ready", case="1", until="10:05").due
    desk.at("08:20", "not-ready", case="1", until="10:30")
    assert desk.says("1") == "1 in A at 10:30; they were told 10:00"
    desk.tick_all()
    desk.live.undo_entry(len(desk.live.snapshot.entries) - 2)
    assert desk.says("1") == "1 in A at 10:05; they were told 10:30"


def test_there_is_no_call_to_take_back_times_that_nobody_heard(desk):
    desk.at("08:30", "emergency", id="E", room="A", minutes="180")
    assert desk.expects("1") != "09:00"
    desk.change(lambda draft: draft.move_to("E", "B"))
    assert list(desk.due) == ["E"]


def test_a_blocked_patient_and_a_cancelled_one(desk):
    desk.at("08:10", "not-ready", case="1", reason="no consent")
    assert desk.says("1") == "1 in A has no time now; it was for 09:00 (blocked: no consent)"
    desk.tick_all()
    assert desk.at("08:20", "ready", case="1").says("1") == "1 in A at 09:00"
    desk.at("08:30", "cancel", case="3")
    assert desk.says("3") == "3 in B is cancelled; it was for 12:00"


def test_an_overrun_brings_a_call_back_once_and_its_time_stays_current(desk):
    desk.at("09:00", "start", case="1").at("09:10", "more", case="1", minutes="170").tick_all()
    states = []
    for minute in range(parse_time("09:10"), parse_time("12:30"), 2):
        states.append("2" in desk.at(minute).due)
        if states[-1]:
            assert f"at {desk.expects('2')}; they were told" in desk.says("2")
    assert states == sorted(states) and not states[0] and states[-1]


def test_an_overrun_that_makes_the_list_wrong_is_a_call_only_within_the_hour(desk):
    desk.at("09:45", "start", case="1")
    assert not desk.due
    assert desk.at("10:15").says("2") == f"2 (Hernia) in A at {desk.expects('2')}, not 11:00"


@pytest.mark.parametrize("cause", ["decision", "overrun"])
def test_a_patient_who_was_sent_for_is_never_put_back_in_silence(desk, cause):
    desk.at("09:00", "start", case="1").at("10:30", "sent-for", case="2")
    assert not desk.due
    if cause == "decision":
        desk.change(lambda draft: draft.shift("2", 5))
    else:
        desk.at("11:15")
    assert desk.says("2").startswith("Already sent for, and put back: 2 (Hernia) in A at")


def test_the_calls_not_made_can_be_had_without_a_board(desk):
    desk.at("08:00", "surgeon-late", name="S", until="10:00")
    desk.sheet.toggle(desk.due["1"])
    elsewhere = LiveSession(DayStore(desk.live.store.path), clock=lambda: desk.clock.timestamp(485))
    stored = calls_not_made(CallSheet(elsewhere).calls())
    assert [call.case.id for call in stored] == ["2"]
    (made,) = (call for call in desk.sheet.calls() if call.made)
    assert made.heard.who.startswith("Desk")
    desk.sheet.toggle(made)
    assert list(desk.due) == ["1", "2"]


def test_a_tick_that_could_be_for_either_of_two_cases_counts_for_neither(tmp_path):
    desk = Desk(tmp_path / "day.toml", case("X", "09:00", room="B A"), case("X B", "09:00"))
    desk.at("08:00", "cancel", case="X").at("08:00", "cancel", case="X B")
    desk.live.store.append(lambda _: Entry(TickCall(480, "08:00 X B A off", True), "an old tick"))
    assert set(desk.at("08:01").due) == {"X", "X B"}
    desk.sheet.toggle(desk.due["X"])
    assert list(desk.due) == ["X B"]


def test_a_tick_of_an_earlier_release_stands_and_can_be_unticked(desk):
    desk.at("08:00", "not-ready", case="3", until="13:00")
    desk.live.store.append(lambda _: Entry(TickCall(480, "08:00 3 B 13:00", True), "an old tick"))
    assert not desk.at("08:01").due
    desk.sheet.toggle(*desk.sheet.calls())
    assert desk.says("3") == "3 in B at 13:00, not 12:00"


def test_a_call_stands_however_much_else_is_recorded(desk):
    desk.at("08:00", "cancel", case="3")
    for _ in range(35):
        desk.at("08:10", "more", case="2", minutes="1")
    assert list(desk.due) == ["3"]


def test_a_change_undone_before_anyone_heard_needs_no_call(desk):
    desk.change(lambda draft: draft.move_to("3", "A"))
    desk.live.undo()
    assert not desk.sheet.calls()


def test_not_always_quotes_what_they_heard(desk):
    desk.at("08:00", "not-ready", case="3", until="15:30")
    desk.at("08:10", "not-ready", case="3", until="14:00")
    assert desk.says("3") == "3 in B at 14:00, not 12:00"


def test_a_new_ward_has_been_told_nothing(desk):
    desk.at("08:00", "cancel", case="3").tick_all()
    desk.at("08:10", "edit-case", case="3", ward="W7")
    due, made = desk.sheet.calls()
    assert (due.made, due.people, desk.says("3")) == (False, ("ward W7",), "3 in B is cancelled")
    assert made.made and made.people[0] == "ward 4 East"


def test_a_room_that_never_heard_of_a_case_is_not_told_that_it_left(desk):
    desk.change(lambda draft: draft.move_to("3", "A"))
    desk.at("08:10", "cancel", case="3")
    assert desk.due["3"].people == ("ward 4 East", "surgeon T", "B team", "radiology")


def test_a_patient_who_is_removed_or_carried_is_a_call(desk):
    desk.at("10:30", "sent-for", case="2").at("10:35", "remove-case", case="2")
    assert desk.says("2") == "Already sent for: 2 (Hernia) in A is off the list; it was for 11:00"
    desk.at("10:40", "cancel", case="3").tick_all()
    assert desk.at("10:45", "carry", case="3").says("3") == "3 has moved to Tuesday 2026-03-03"
