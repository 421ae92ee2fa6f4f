"""One day after another: rolling over, other days, carrying a case, and the feed's health."""

import pytest

from ortui._domain.errors import InputError, RefusedError
from ortui._domain.events.journal_entries import Entry
from ortui._domain.events.kinds.case_progress import Start
from ortui._domain.model.clock import parse_time as t
from ortui._sessions.live.live_session import LiveSession
from ortui._sessions.proposals.what_if import WhatIf
from ortui._storage.days.day_store import DayStore
from ortui._storage.feed_status import FeedActivity, Refusal, add_status
from tests.builders import DATE, SMALL_DAY
from tests.feed.senders import NEXT, Clock, stored


@pytest.fixture
def clock():
    return Clock("08:00")


@pytest.fixture
def desk(day_file, clock):
    return LiveSession.following(day_file.parent, clock=clock)


def at(desk, clock, time):
    clock.time = time
    return desk.catch_up()


def write_tomorrow(desk):
    (desk.folder / f"{NEXT}.toml").write_text(SMALL_DAY.replace(str(DATE), str(NEXT)))


def test_the_board_rolls_over_to_a_day_with_yesterdays_rooms(desk, clock, day_file):
    at(desk, clock, "23:59")
    assert desk.date == DATE
    assert at(desk, clock, "24:00") and (desk.date, desk.now, desk.today) == (NEXT, 0, True)
    assert [room.id for room in desk.view.day.rooms] == ["OR1", "OR2"]
    assert list(desk.folder.iterdir()) == [day_file]
    desk.record("emergency", {"minutes": "30", "room": "OR2"})
    assert len(stored(desk.folder, NEXT).merged.cases) == 1


def test_a_named_day_stays(day_file, clock):
    named = LiveSession(DayStore(day_file), clock=clock)
    at(named, clock, "33:00")
    assert named.date == DATE


def test_a_case_that_runs_past_midnight_stays_in_view_and_is_ended_in_its_own_day(desk, clock):
    write_tomorrow(desk)
    at(desk, clock, "23:30")
    desk.record("start", {"case": "C3"})
    at(desk, clock, "24:20")
    slot = desk.view.slots["C3'"]
    assert (desk.date, slot.in_progress, slot.end) == (NEXT, True, 90)
    assert LiveSession.following(desk.folder, clock=clock).view == desk.view
    with pytest.raises(RefusedError, match="already started at Mon 23:30"):
        desk.record("cancel", {"case": "C3'"})
    desk.record("end", {"case": "C3'", "at": "0:15"})
    assert stored(desk.folder).merged.case("C3").actual_end == t("24:15")
    assert desk.view.slots["C3'"].end == 15 and stored(desk.folder, NEXT).entries == []
    assert desk.undo().startswith("C3' ended at 00:15") and desk.view.slots["C3'"].in_progress
    desk.redo()
    at(desk, clock, "27:00")
    assert "C3'" not in desk.view.slots


def test_a_case_with_no_end_holds_its_room_until_another_has_been_in_it(desk, clock):
    desk.record("start", {"case": "C1"})
    write_tomorrow(desk)
    at(desk, clock, "32:00")
    assert desk.view.slots["C1'"].in_progress
    with pytest.raises(RefusedError, match="End C1' first"):
        desk.record("start", {"case": "C1"})
    desk.store.append(lambda _: Entry(Start(480, "C1"), "as the feed would"))
    at(desk, clock, "32:01")
    assert "C1'" not in desk.view.slots
    assert [each.case.id for each in desk.left_over() if each.case.running] == ["C1'"]
    desk.record("end", {"case": "C1'", "at": "9:10"})
    assert stored(desk.folder).merged.case("C1").actual_end == t("09:10")


def test_a_patient_waiting_at_midnight_keeps_their_turn_and_their_room_open(desk, clock):
    at(desk, clock, "23:50")
    desk.record("emergency", {"id": "E", "minutes": "30", "room": "OR2"})
    at(desk, clock, "24:10")
    assert (desk.date, desk.drawn_schedule.times.start("E")) == (NEXT, 10)


def test_a_broken_new_day_is_said_and_then_opened(desk, clock):
    (desk.folder / f"{NEXT}.toml").write_text("nonsense")
    assert at(desk, clock, "24:01") and desk.date == DATE and "not valid TOML" in desk.trouble
    assert not desk.catch_up() and desk.trouble
    write_tomorrow(desk)
    assert desk.catch_up() and (desk.date, desk.trouble) == (NEXT, None)


def test_tomorrow_is_opened_and_its_plan_repaired(desk, clock):
    write_tomorrow(desk)
    with pytest.raises(RefusedError, match="no day for"):
        desk.open_day(-1)
    desk.open_day(1)
    assert (desk.date, desk.day_words, desk.today) == (NEXT, "tomorrow", False)
    draft = WhatIf(desk.score)
    draft.reorder("C2", -1)
    desk.apply(draft.proposal())
    desk.open_day(0)
    assert desk.view.queues["OR1"] == ("C1", "C2")
    at(desk, clock, "31:00")
    assert (desk.day_words, desk.view.queues["OR1"]) == ("", ("C2", "C1"))


def test_other_days_follow_a_rehearsals_clock(day_file):
    session = LiveSession(DayStore(day_file), starts_at=t("14:00"))
    session.open_day(1)
    assert (session.date, session.now, session.today) == (NEXT, 0, False)


def test_a_cancelled_case_is_carried_and_undo_reaches_both_days(desk):
    def tomorrow():
        return [(c.id, c.planned, c.procedure) for c in stored(desk.folder, NEXT).merged.cases[3:]]

    write_tomorrow(desk)
    with pytest.raises(RefusedError, match="not cancelled"):
        desk.record("carry", {"case": "C1"})
    desk.record("cancel", {"case": "C1"})
    words = desk.record("carry", {"case": "C1"}).words
    assert words == f"carry C1 to Tuesday {NEXT}, OR1 at 10:30; there it is C04"
    assert tomorrow() == [("C04", 630, "Knee [left]")]
    for form in ("carry", "reinstate"):
        with pytest.raises(RefusedError, match="was carried"):
            desk.record(form, {"case": "C1"})
    desk.undo()
    assert tomorrow() == []
    desk.redo()
    assert len(tomorrow()) == 1


def test_a_case_is_carried_to_a_day_that_has_no_file(cli, desk, day_file):
    desk.record("cancel", {"case": "C1"})
    with pytest.raises(InputError, match="must be after"):
        desk.record("carry", {"case": "C1", "date": str(DATE)})
    found = cli(
        "record", day_file, "carry", "C1", "--date", "fri", "--room", "OR2", "--planned", "9"
    )
    assert "Friday 2026-03-06, OR2 at 09:00" in found.out
    assert stored(desk.folder, DATE.replace(day=6)).merged.case("C1").cancelled is None


def test_the_board_says_when_the_feed_was_heard_and_warns_of_silence(desk, clock):
    assert desk.feed_status() is None and desk.system_differences() == []
    add_status(desk.folder, FeedActivity(Clock("08:10")()))
    assert at(desk, clock, "09:09") and desk.feed_status()[:2] == ("feed 08:10", None)
    at(desk, clock, "09:10")
    assert desk.feed_status().warning == "No news from the record system since 08:10."
    at(desk, clock, "22:00")
    assert desk.feed_status().warning is None


def test_a_refusal_is_warned_of_until_someone_acknowledges_it(desk, clock):
    wall = LiveSession.following(desk.folder, clock=clock, read_only=True)
    add_status(
        desk.folder, FeedActivity(clock(), (Refusal(clock(), "message 7: SCH-9: not a length."),))
    )
    assert desk.catch_up() and wall.catch_up()
    assert wall.feed_status().warning == "At 08:00 the feed refused message 7: SCH-9: not a length."
    desk.acknowledge_refusals()
    assert wall.catch_up() and wall.feed_status().warning is None


def test_an_open_board_learns_from_yesterday_once_its_last_case_ends(tmp_path):
    for date in ("2026-03-02", "2026-03-03"):
        (tmp_path / f"{date}.toml").write_text(SMALL_DAY.replace("2026-03-02", date))
    night = LiveSession(DayStore(tmp_path / "2026-03-02.toml"), clock=Clock("25:00"))
    night.record("start", {"case": "C3", "at": "23:00"})
    board = LiveSession(DayStore(tmp_path / "2026-03-03.toml"), clock=Clock("25:00"))
    assert board.past_days().days == 0
    night.record("end", {"case": "C3"})
    assert board.catch_up()
    assert board.past_days().days == 1
