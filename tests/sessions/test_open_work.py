"""What one day leaves open is on the next one's board, and an entry finds its own journal."""

import datetime as dt
import json
import shlex

import pytest

from ortui._domain.errors import InputError, RefusedError
from ortui._domain.events.kinds.reschedule import Reschedule
from ortui._sessions.live.live_session import LiveSession
from ortui._sessions.proposals.proposal import Proposal
from ortui._storage.days import open_days
from ortui._storage.days.day_store import DayStore
from ortui._storage.days.open_days import INDEX_NAME, OpenDays

QUEUED = "emergency E --minutes 60 --deadline 10:20+1 --unplaced --at 21:30 --note latex"


class Days:
    """A folder with two rooms. A day is its number in March 2026, whose 2nd is a Monday."""

    def __init__(self, cli, folder):
        self.cli, self.folder = cli, folder

    def path(self, day):
        path = self.folder / f"{dt.date(2026, 3, 1) + dt.timedelta(days=day - 1)}.toml"
        if not path.exists():
            assert self.cli("init", self.folder, "--date", path.stem, "--rooms", 2).code == 0
        return path

    def run(self, command, day, line=""):
        return self.cli(command, self.path(day), *shlex.split(line))

    def record(self, day, *lines):
        for line in lines:
            outcome = self.run("record", day, line)
            assert outcome.code == 0, outcome.err
        return outcome

    def handover(self, day, at):
        return " ".join(self.run("handover", day, f"--at {at}").out.split())

    def case(self, day, name):
        return DayStore(self.path(day)).read().merged.case(name)


@pytest.fixture
def days(cli, tmp_path):
    return Days(cli, tmp_path / "days")


def test_last_nights_emergency_is_in_the_queue_with_its_deadline_and_note(days):
    days.record(2, QUEUED)
    (listed,) = days.run("pending", 3, "--at 10:00 --json").json["cases"]
    assert (listed["case"], listed["minutes_left"], listed["minutes_waited"]) == ("E", 20, 750)
    assert days.run("advise", 3, "--at 10:00 --json").json["instructions"][0]["case"] == "E"
    assert "E since Mon 21:30" in days.handover(3, "10:00")
    assert "latex" in days.handover(9, "7:00")


def test_an_entry_days_later_goes_to_the_cases_journal_and_that_day_still_opens(days, tmp_path):
    days.record(6, QUEUED)
    days.record(9, "add-room OR3 --open 8:00 --close 16:00", "place E --room OR3 --at 9:00")
    assert "of 2026-03-06" in days.record(9, "start E --at 9:00", "end E --at 10:00").out
    assert days.case(6, "E").actual_start == (72 + 9) * 60
    assert days.run("check", 9, "--at 11:00 --json").json["starts"] == {"E": "09:00"}
    assert days.run("export", 6, f"--out {tmp_path / 'copy.toml'}").code == 0
    assert days.cli("check", tmp_path / "copy.toml").code == 0
    assert "Nothing is running" in days.handover(10, "7:00")


def test_an_earlier_day_knows_who_is_in_a_room_after_midnight(days):
    days.record(2, QUEUED)
    days.record(3, "add-case A --room OR1 --planned 8:00 --minutes 240", "start A --at 8:00")
    assert days.run("pending", 2, "--at 33:56 --json").json["cases"][0]["advised"]["room"] == "OR2"
    days.record(2, "place E --room OR1 --at 9:56+1")
    for day, time in ((2, "9:56+1"), (3, "9:56")):
        assert "would both be running in OR1" in days.run("record", day, f"start E --at {time}").err


def test_what_is_out_until_tomorrow_is_out_tomorrow(days):
    days.record(3, "add-case A --room OR2 --planned 8:00 --minutes 60")
    (days.folder / "site.toml").write_text('[[equipment]]\nid = "C-arm"\ncount = 1\n')
    days.record(3, "edit-case A --needs C-arm")
    days.record(3, "add-case B --room OR1 --planned 8:00 --minutes 60")
    days.record(3, "add-case C --room OR2 --planned 9:00 --minutes 60 --surgeon S")
    days.record(2, "add-case M --room OR2 --planned 8:00 --minutes 60 --surgeon S")
    days.record(2, "out-of-use OR1 --from 15:00 --until 12:00+1", "surgeon-late S --until 14:00+1")
    days.record(2, "item-out C-arm --from 15:00 --until 11:00+1")
    expected = days.run("advise", 3, "--at 7:00 --json").json["expected"]
    assert [expected[name]["start"] for name in "ABC"] == ["11:00", "12:00", "14:00"]
    assert "OR1 is out of use until 12:00" in days.handover(3, "7:00")
    assert "Out of use" not in days.handover(4, "7:00")


def test_undo_takes_back_what_this_person_last_did_in_any_journal(days):
    days.record(2, "add-case N --room OR1 --planned 23:00 --minutes 600", "start N --at 23:00+0")
    days.record(3, "add-case A --room OR2 --planned 8:00 --minutes 60", "start A --at 8:00+0")
    assert "N ended at 08:30" in days.record(3, "end N --at 8:30+1 --dry-run").out
    days.record(3, "end N --at 8:30+1", "handover-note hello --who Colleague", "undo")
    assert days.case(2, "N").running and days.case(3, "A").running


def test_a_decision_about_two_days_is_undone_and_redone_whole(days):
    days.record(2, QUEUED)
    days.record(3, "add-case A --room OR1 --planned 10:00 --minutes 60")
    live = LiveSession(DayStore(days.path(3)), starts_at=540)
    event = Reschedule(540, {"E": 540, "A": 620}, {"E": "OR1"})
    live.apply(Proposal.of_event(live.score, event, "both"))
    assert (days.case(2, "E").intended, days.case(3, "A").intended) == (1440 + 540, 620)
    live.undo()
    assert days.case(2, "E").unplaced and days.case(3, "A").intended is None
    live.redo()
    assert live.view.queues["OR1"] == ("E", "A")


def test_patients_with_one_id_have_names_of_their_own_that_never_pass_to_another(days):
    for day in (2, 3, 4):
        days.record(day, f"emergency E --minutes 60 --unplaced --at 20:00 --procedure p{day}")
    live = LiveSession(DayStore(days.path(4)), starts_at=21 * 60)

    def names():
        return {case.id: case.procedure for case in live.view.unplaced}

    assert names() == {"E@2Mar": "p2", "E'": "p3", "E": "p4"}
    live.record("cancel", {"case": "E@3Mar"})
    assert names() == {"E@2Mar": "p2", "E": "p4"}
    with pytest.raises(RefusedError, match="was cancelled"):
        live.record("cancel", {"case": "E'"})


def test_an_elective_left_waiting_is_asked_about_until_it_is_settled(days):
    days.record(2, *(f"add-case {c} --room OR1 --planned 14:00 --minutes 60" for c in "AB"))
    pending = days.run("pending", 4, "--at 7:00 --json").json
    assert [each["case"] for each in pending["left_over"]] == ["A", "B"] and not pending["cases"]
    days.record(4, "place A --room OR2 --at 7:00", "cancel B --at 7:00", "carry B")
    assert days.run("check", 4, "--at 7:05 --json").json["starts"] == {"A": "08:00", "B": "08:00"}
    assert "never started" not in days.handover(4, "7:05")


def test_a_call_and_the_note_outlast_a_weekend(days):
    days.record(6, "add-case A --room OR1 --planned 14:00 --minutes 60 --ward W1")
    days.record(6, "cancel A --at 13:00", "handover-note 'ICU is full' --who Fri")
    page = days.handover(9, "7:00")
    assert "A in OR1 is cancelled; it was for Fri 14:00. Tell ward W1" in page
    assert "Note from Fri, Fri 6 Mar ICU is full" in page


def test_a_call_an_elective_and_the_note_are_still_open_a_year_later(days):
    days.record(1, *(f"add-case {name} --room OR1 --planned 9:00 --minutes 60" for name in "AB"))
    days.record(1, "cancel A --at 8:00", "handover-note 'ICU is full'")
    page = days.handover(366, "7:00")
    assert "A in OR1 is cancelled" in page
    assert "never started" in page
    assert "ICU is full" in page
    purged = days.cli("purge", days.folder, "--before", "2026-03-02", "--yes")
    assert "is kept: B still waiting; 1 call not made, about A" in " ".join(purged.out.split())


def test_loose_ends_past_the_limit_are_counted_and_come_into_view_in_turn(days, monkeypatch):
    monkeypatch.setattr(open_days, "MOST_LOOSE_DAYS", 2)
    for day in range(1, 5):
        days.record(day, f"add-case A{day} --room OR1 --planned 9:00 --minutes 60")

    def left_over():
        pending = days.run("pending", 20, "--at 7:00 --json").json
        return [each["case"] for each in pending["left_over"]]

    assert left_over() == ["A3", "A4"]
    counted = "still open on 2 older days, from 2026-03-01"
    assert counted in days.handover(20, "7:00")
    assert "Kept 4 days" in days.cli("purge", days.folder, "--before", "2026-03-05").out
    days.record(20, "set-aside A3")
    assert left_over() == ["A2", "A4"]
    assert "still open on 1 older day," in days.handover(20, "7:00")


def test_an_elective_that_is_set_aside_keeps_its_record_and_undo_brings_it_back(days):
    days.record(2, "add-case A --room OR1 --planned 9:00 --minutes 60")
    days.record(4, "set-aside A")
    assert days.case(2, "A").waiting
    assert "never started" not in days.handover(9, "7:00")
    assert "Would delete 1 day" in days.cli("purge", days.folder, "--before", "2026-03-03").out
    days.record(4, "undo")
    assert "never started" in days.handover(9, "7:00")


def test_an_emergency_cannot_be_set_aside(days):
    days.record(2, QUEUED)
    assert "still owed a time" in days.run("record", 4, "set-aside E").err
    assert "latex" in days.handover(9, "7:00")


def test_status_warns_of_old_open_work_and_purge_spares_only_that(days):
    days.record(2, QUEUED)
    days.record(3, "add-case A --room OR1 --planned 8:00 --minutes 60")
    days.record(3, "start A --at 8:00", "end A --at 9:00")
    assert "2026-03-02 has open work: E still waiting" in days.cli("status", days.folder).out
    assert days.cli("purge", days.folder, "--before", "2026-03-04", "--yes").code == 0
    assert [path.stem for path in days.folder.glob("2*.toml")] == ["2026-03-02"]


def test_closed_days_are_not_read_again_but_an_old_open_one_is_found(days, monkeypatch):
    days.record(1, QUEUED)
    for day in range(2, 25):
        days.record(day, "close OR1 --until 17:00")
    assert "E since Sun 1 Mar" in days.handover(25, "7:00")

    read, real = [], DayStore.read
    monkeypatch.setattr(DayStore, "read", lambda s, *a: read.append(s.path) or real(s, *a))
    suite = OpenDays(days.folder).around(dt.date(2026, 3, 25))
    assert [day.date.day for day in suite.days] == [1, 24]
    assert len(read) <= open_days.RECENT_DAYS + 1
    assert "latex" not in (days.folder / INDEX_NAME).read_text()

    days.record(5, "emergency F --minutes 30 --unplaced --at 9:00")
    assert "F since" in days.handover(25, "7:00")


@pytest.mark.parametrize("index", ["", "[]", json.dumps({"format": 2, "days": {"x": [1]}})])
def test_a_damaged_index_is_made_anew(days, index):
    days.record(1, QUEUED)
    for day in range(2, 11):
        days.path(day)
    (days.folder / INDEX_NAME).write_text(index)
    assert "latex" in days.handover(11, "7:00")


def test_a_carried_emergency_keeps_its_deadline_and_a_block_follows(days):
    days.record(2, "emergency E --minutes 60 --deadline 10:00+1 --room OR1 --at 15:00")
    days.record(2, "add-case B --room OR2 --planned 14:00 --minutes 60", "sent-for B --at 12:00")
    days.record(2, "not-ready B --reason consent --at 13:00", "cancel E --at 16:00")
    assert "would miss its deadline" in days.record(2, "carry E --planned 14:00").err
    assert days.case(3, "E").emergency and days.case(3, "E").deadline == 600
    carried = days.record(2, "cancel B --at 16:00", "carry B")
    assert "not carried: that it was sent for" in carried.out
    assert days.case(3, "B").block.reason == "consent" and not days.case(3, "B").on_the_way


@pytest.mark.parametrize(
    ("date", "caution"),
    [
        ("2026-03-03", "OR1 is out of use 08:00-16:00"),
        ("sat", "Saturday 2026-03-07 has no list"),
        ("2062-03-09", "Check the date"),
    ],
)
def test_carrying_warns_of_a_slot_that_cannot_be_used(days, date, caution):
    days.record(3, "out-of-use OR1 --from 8:00 --until 16:00")
    days.record(2, "add-case A --room OR1 --planned 14:00 --minutes 60", "cancel A --at 13:00")
    assert caution in days.record(2, f"carry A --date {date}").err


def test_an_abandoned_operation_is_carried(days):
    days.record(2, "add-case A --room OR1 --planned 9:00 --minutes 60", "start A --at 9:00")
    assert "End it first" in days.run("record", 2, "carry A").err
    assert "abandoned" in days.record(2, "end A --at 9:20", "carry A").err
    assert days.case(2, "A").actual == 20 and days.case(3, "A").waiting
    assert "question" not in days.handover(2, "10:00")


@pytest.mark.parametrize("said", [["back-to-ward D --at 9:20"], []])
def test_a_patient_goes_back_to_the_ward_and_is_sent_for_again(days, said):
    days.record(2, "add-case D --room OR1 --planned 9:30 --minutes 60", "sent-for D --at 9:00")
    assert "already sent for" in days.run("record", 2, "sent-for D --at 9:05").err
    days.record(2, "in-holding D --at 9:10", "not-ready D --at 9:15", *said, "ready D --at 13:00")
    prompts = days.run("pending", 2, "--at 13:02 --json").json["send_for"]
    assert len(prompts) == len(said)
    days.record(2, "sent-for D --at 13:05")
    assert "sent for" in days.handover(2, "13:06").partition("Waiting")[2]
    assert "in holding" in days.handover(2, "9:12").partition("Waiting")[2]


def test_the_same_emergency_twice_is_a_caution_and_none_is_sent_for_before_it_came(days):
    line = "emergency --minutes 60 --procedure Hip --unplaced --at 9:00"
    assert not days.record(2, line).err
    assert "E01, which arrived at 09:00, has the same details" in days.record(2, line).err
    assert "did not arrive until 09:00" in days.run("record", 2, "sent-for E01 --at 8:00").err


def test_opening_a_room_is_not_enough_while_the_surgeon_is_busy(days):
    days.record(2, "emergency N --minutes 300 --room OR1 --surgeon S --at 22:00")
    days.record(2, "start N --at 22:30")
    days.record(3, "emergency E --minutes 60 --surgeon S --urgency urgent --unplaced --at 0:30+0")
    assert "not enough: S is operating in OR1" in days.handover(3, "0:35")


def test_the_repeated_hour_is_asked_about_or_told_by_its_offset(days):
    path = days.path(2).with_name("2026-10-25.toml")
    path.write_text(days.path(2).read_text().replace("2026-03-02", path.stem))
    (days.folder / "site.toml").write_text('[time]\nzone = "Europe/Amsterdam"\n')

    def record(line):
        return days.cli("record", path, *line.split())

    record("add-case N --room OR1 --planned 2:30+0 --minutes 30")
    assert "Type 2:40+02:00 for the first" in record("start N --at 2:40").err
    assert record("start N --at 02:40+02:00").code == record("end N --at 2:10").code == 0
    assert DayStore(path).read().merged.case("N").actual == 30


def test_one_ward_has_one_page_however_it_was_typed(days, tmp_path):
    for number, ward in enumerate(["4東", "\uff14東", "Ward B", "Ward B\u200f"]):
        days.record(2, f"add-case C{number} --room OR1 --planned 9 --minutes 9 --ward '{ward}'")
    days.run("publish", 2, f"--at 7:00 --out {tmp_path / 'pages'}")
    assert len(list((tmp_path / "pages").glob("ward-*"))) == 2


@pytest.mark.parametrize(("deadline", "room"), [("12:00", "OR2"), ("9:45", "OR1")])
def test_a_room_whose_patient_has_no_bed_is_advised_only_if_it_must_be(days, deadline, room):
    for name, its_room, minutes in (("A", "OR1", 60), ("B", "OR2", 130)):
        days.record(2, f"add-case {name} --room {its_room} --planned 8 --minutes {minutes}")
        days.record(2, f"start {name} --at 8")
    days.record(
        2, "no-bed A --at 9", f"emergency --minutes 60 --deadline {deadline} --unplaced --at 9"
    )
    (placing,) = days.run("advise", 2, "--at 9:10 --json").json["instructions"]
    assert placing["room"] == room
    assert ("has no bed" in placing["summary"]) == (room == "OR1")


def test_a_call_stands_when_the_room_falls_free(days):
    days.record(2, "add-case A --room OR1 --planned 8 --minutes 60", "start A --at 8")
    days.record(2, "add-case B --room OR1 --planned 9 --minutes 60", "end A --at 12")
    assert "B in OR1 at 12:01, not 09:00" in days.handover(2, "12:01")


def test_a_carry_names_the_new_id_and_cannot_be_half_undone(days):
    for day in (2, 3):
        days.record(day, "add-case A --room OR1 --planned 14 --minutes 60")
    assert "there it is C02" in days.record(2, "cancel A --at 9", "carry A").out
    assert "(there it is C02)" in days.handover(2, "10:00")
    assert "2026-03-02.toml undo 3" in days.run("record", 3, "undo 2").err


def test_an_end_is_not_undone_once_the_next_days_patient_is_in_the_room(days):
    days.record(2, "add-case N --room OR1 --planned 22 --minutes 200", "start N --at 22")
    days.record(3, "end N --at 1:30", "add-case A --room OR1 --planned 2:00+0 --minutes 60")
    days.record(3, "start A --at 2:00+0")
    assert "would both be running" in days.run("record", 2, "undo 3").err


def test_a_time_that_the_clocks_skip_is_refused_for_last_nights_case_too(days):
    days.path(28), days.path(29)
    (days.folder / "site.toml").write_text('[time]\nzone = "Europe/London"\n')
    days.record(28, "emergency E --minutes 60 --room OR1 --at 23:30")
    assert "there is no 01:30" in days.run("record", 29, "start E --at 1:30").err
    assert days.run("handover", 29, "--at 2:30+01:00").code == 0


def test_a_deadline_that_has_passed_is_carried_as_it_was(days, tmp_path):
    days.record(2, "emergency E --minutes 60 --deadline 23:00 --unplaced --at 21:00")
    days.record(2, "cancel E --at 22:00", "carry E")
    assert "E is 90 min past its Mon 23:00 deadline" in days.handover(3, "0:30")
    days.record(3, "edit-case E --ward W", "place E --room OR1 --at 8", "start E --at 8")
    assert days.run("export", 3, f"--at 9 --out {tmp_path / 'copy.toml'}").code == 0
    assert days.cli("check", tmp_path / "copy.toml").code == 0
    days.record(3, "end E --at 9")
    assert days.run("simulate", 3, "--policy first-free").code == 0


def test_figures_and_tables_count_a_patient_on_their_own_day_only(days, tmp_path):
    days.record(2, "add-case B --room OR1 --planned 9 --minutes 60", "not-ready B --at 8")
    days.record(3, "add-case A --room OR2 --planned 9 --minutes 60", "start A --at 9")
    assert "minutes_lost" not in days.run("figures", 3, "--json").out
    days.run("export", 3, f"--at 10 --out {tmp_path / 'day.csv'}")
    assert len((tmp_path / "day.csv").read_text().splitlines()) == 2


def test_a_case_from_before_midnight_breaks_no_opening_hour(days):
    days.record(2, "add-case N --room OR1 --planned 9 --minutes 60", "start N --at 9")
    assert not any(days.run("check", 3, "--at 7 --json").json["violations"].values())


def test_a_removed_patients_id_does_not_pass_to_an_earlier_days(days):
    days.record(2, QUEUED)
    days.record(3, "add-case E --room OR1 --planned 9 --minutes 60", "remove-case E")
    assert days.run("record", 3, "cancel E --at 8").code == 2
    assert "E' since Mon 21:30" in days.handover(3, "8:00")


def test_a_start_at_midnight_counts_as_its_rooms_last(days):
    days.record(3, "add-case A --room OR1 --planned 0:00+0 --minutes 60", "start A --at 0:00+0")
    assert list(DayStore(days.path(3)).read().as_other_day.last_starts) == ["OR1"]


def test_a_case_that_started_at_midnight_is_carried_without_its_old_block(days):
    days.record(2, "add-case A --room OR1 --planned 0:00+0 --minutes 60")
    days.record(2, "not-ready A --reason consent --at 0:00+0", "start A --at 0:00+0")
    days.record(2, "end A --at 0:20+0", "carry A")
    assert days.case(3, "A").blocks == ()


@pytest.mark.parametrize("day", [2, 3])
def test_only_a_hold_up_since_the_last_sending_allows_another(days, day):
    days.record(2, "emergency E --minutes 60 --room OR1 --at 21:00 --not-before 23:00")
    days.record(2, "sent-for E --at 22:00", "in-holding E --at 22:10")
    assert "already sent for" in days.run("record", day, "sent-for E --at 22:15").err
    days.record(2, "not-ready E --until 23:50 --at 22:20")
    assert "a second time" in days.record(day, "sent-for E --at 23:20").out
    assert "already sent for" in days.run("record", day, "sent-for E --at 23:25").err


def test_a_carried_deadline_does_not_shift_the_day_that_plus_one_counts_from(days):
    days.record(2, "emergency E --minutes 60 --deadline 23:00 --room OR1 --at 21:00")
    days.record(2, "cancel E --at 22:00", "carry E")
    days.record(3, "start E --at 23:30+0")
    days.record(4, "end E@3Mar --at 0:30+1")
    assert days.case(3, "E").actual == 60


def test_a_note_that_looks_like_a_time_stays_as_typed_in_an_earlier_days_journal(days):
    days.record(2, QUEUED)
    days.record(3, "edit-case E --note =10:00")
    assert DayStore(days.path(2)).read().entries[-1].typed["note"] == "=10:00"


def test_undo_reaches_the_journal_of_a_day_file_that_is_a_link(days, tmp_path):
    link = days.path(2)
    link.symlink_to(link.rename(tmp_path / link.name))
    days.record(2, "add-case N --room OR1 --planned 23:00 --minutes 600", "start N --at 23:00+0")
    days.record(3, "end N --at 8:30+1", "undo")
    assert days.case(2, "N").running


ELECTIVE = "add-case C1 --room OR1 --planned 8:00 --minutes 60"


def board_at(days, day, hour):
    return LiveSession.following(days.folder, clock=dt.datetime(2026, 3, day, hour).timestamp)


def test_a_patient_who_was_just_sent_for_is_not_set_aside(days):
    days.record(2, ELECTIVE)
    board_at(days, 4, 7).record("sent-for", {"case": "C1"})
    with pytest.raises(RefusedError, match="C1 is sent for"):
        board_at(days, 4, 8).record("set-aside", {"case": "C1"})
    board_at(days, 4, 14).record("set-aside", {"case": "C1"})


def test_a_left_over_electives_start_is_on_its_own_day_unless_it_can_be_today(days):
    days.record(2, ELECTIVE)
    board = board_at(days, 4, 7)
    board.record("start", {"case": "C1", "at": "10:00"})
    assert days.case(2, "C1").actual_start == 10 * 60
    board.undo()
    board.record("start", {"case": "C1", "at": "6:50"})
    assert days.case(2, "C1").actual_start == (48 + 6) * 60 + 50


def test_undo_first_names_an_entry_from_another_terminal_on_the_same_account(days):
    days.record(2, ELECTIVE)
    here, there = board_at(days, 2, 8), board_at(days, 2, 8)
    here.record("start", {"case": "C1"})
    there.record("emergency", {"id": "E", "minutes": "30", "room": "OR2"})
    with pytest.raises(RefusedError, match="another terminal, is yours: emergency E"):
        here.undo()
    assert days.case(2, "E").waiting
    assert here.undo().startswith("emergency E")
    assert here.undo().startswith("C1 started")


@pytest.mark.parametrize("form", ["not-ready", "out-of-use"])
def test_an_until_that_has_just_passed_is_refused_with_how_to_mean_tomorrow(days, form):
    days.record(2, ELECTIVE)
    subject = {"case": "C1"} if form == "not-ready" else {"room": "OR1"}
    board = board_at(days, 2, 15)
    with pytest.raises(InputError, match=r"type 12:00\+1"):
        board.record(form, subject | {"until": "12:00"})
    assert board.record(form, subject | {"until": "12:00+1"}).event.until == 36 * 60


@pytest.mark.parametrize(
    ("entries", "last"),
    [
        (["cancel C1 --at 8:00", "carry C1"], "undo 2"),
        (["cancel C1 --at 8:00", "carry C1"], "reinstate C1 --at 9:00"),
        (["start C1 --at 8:00", "end C1 --at 8:10", "carry C1"], "undo 3"),
        (["cancel C1 --at 8:00", "carry C1", "undo 3", "undo 2"], "undo 4"),
    ],
)
def test_nothing_puts_a_carried_patient_on_both_lists(days, entries, last):
    days.record(2, ELECTIVE, *entries)
    assert "carried" in days.run("record", 2, last).err
    cases = [case for day in (2, 3) for case in DayStore(days.path(day)).read().merged.cases]
    assert sum(case.waiting or case.running for case in cases) == 1


def test_the_day_before_monday_is_friday(days):
    days.record(6, ELECTIVE)
    board = board_at(days, 9, 8)
    board.open_day(-1)
    assert board.date == dt.date(2026, 3, 6)


def test_a_late_case_that_is_placed_in_an_empty_room_is_due_from_then(days):
    days.record(2, ELECTIVE, "place C1 --room OR2 --at 11:26")
    assert days.case(2, "C1").not_before == 11 * 60 + 26
