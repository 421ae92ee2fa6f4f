import datetime as dt

import pytest

from ortui._domain.errors import RefusedError, StaleError
from ortui._domain.model.clock import parse_time as t
from ortui._sessions.live.live_session import LiveSession
from ortui._sessions.proposals.choices import for_room
from ortui._sessions.proposals.what_if import WhatIf
from ortui._storage.days.day_file import read_day
from ortui._storage.days.day_store import DayStore
from tests.builders import DATE, SMALL_DAY


@pytest.fixture
def record(cli, day_file):
    def run(*lines):
        for line in lines:
            found = cli("record", day_file, *line.split())
            assert found.code == 0, found.err
        return DayStore(day_file).read().merged

    return run


def live(path, at, **options):
    midnight = dt.datetime.combine(DATE, dt.time()).timestamp()
    return LiveSession(DayStore(path), clock=lambda: midnight + 60 * t(at), **options)


def test_facts_count_from_their_time_and_leave_the_file_alone(cli, record, day_file):
    record("start C1 --at 805", "more C1 40 --at 9.00", "not-ready C3 --until 10:00 --at 08:20")

    def starts(at):
        return cli("check", day_file, "--at", at, "--json").json["starts"]

    assert starts("08:10") == {"C1": "08:05", "C2": "09:05", "C3": "08:30"}
    assert starts("09:00") == {"C1": "08:05", "C2": "09:40", "C3": "10:00"}
    assert starts("plan") == {"C1": "08:00", "C2": "09:00", "C3": "08:30"}
    assert day_file.read_text() == SMALL_DAY


def test_every_kind_of_entry_fits_in_an_exported_day(cli, record, day_file, tmp_path):
    merged = record(
        "start C1 --at 0800",
        "anaesthetist OR1 --name A9 --at 0830",
        "surgeon C2 --name S7 --at 0830",
        "surgeon-late S2 --until 0915 --at 0800",
        "anaesthetist-late A2 --until 0900 --at 0800",
        "close OR2 --until 1800",
        "out-of-use OR1 --from 1200 --until 1300 --at 0830",
        "staff recovery --count 1 --from 1200 --at 0830",
        "staff radiology --count 2 --from 1400 --at 0830",
        "emergency --minutes 45 --urgency urgent --rooms OR2 --xray --skip-holding --at 0840",
        "cancel C3 --at 0845",
        "reinstate C3 --at 0850",
        "add-room --open 0900 --close 0200",
        "add-case X --room OR3 --planned 0930 --minutes 30",
        "edit-case X --minutes 35 --tissue",
        "edit-room OR3 --no-emergencies",
    )
    assert (merged.case("C1").anaesthetist, merged.room("OR1").anaesthetist) == ("A1", "A9")
    assert (merged.case("C2").surgeon, merged.surgeons[0].from_) == ("S7", t("09:15"))
    assert merged.anaesthetists[0].unavailable == ((480, 540),)
    assert (merged.room("OR2").close, merged.room("OR1").unavailable) == (1080, ((720, 780),))
    assert merged.site.recovery.nurses == ((0, 3), (540, 5), (720, 1), (1080, 3))
    assert merged.site.radiology.technicians == ((0, 3), (840, 2))
    assert (merged.case("E04").room, merged.case("E04").deadline) == ("OR2", t("10:40"))
    assert (merged.room("OR3").close, merged.room("OR3").takes_emergencies) == (t("26:00"), False)
    assert (merged.case("X").expected, merged.case("X").tissue, merged.case("C3").cancelled) == (
        35,
        True,
        None,
    )
    assert cli("export", day_file, "--out", tmp_path / "merged.toml").code == 0
    assert read_day(tmp_path / "merged.toml") == merged


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("end C1 --at 0759", "before its start"),
        ("start C2 --at 0830", "both be running in OR1"),
        ("start C1 --at 0830", "already started"),
        ("end C3 --at 0900", "has not started"),
        ("cancel C1 --at 0900", "already started"),
        ("start C9 --at 0900", "no case 'C9'"),
        ("start C3", "give the time"),
        ("start C3 --at 0900 --minutes 5", "does not take --minutes"),
        ("strat C3", "Did you mean 'start'"),
        ("remove-room OR2", "still needed for C3"),
        ("close OR1 --until 0700", "must be after"),
        ("correct 7 --at 0900", "no entry 7"),
    ],
)
def test_the_impossible_is_refused_with_the_reason(cli, record, day_file, line, said):
    record("start C1 --at 0800")
    found = cli("record", day_file, *line.split())
    assert found.code == 2 and said in found.err
    assert len(DayStore(day_file).read().entries) == 1


def test_a_fact_that_breaks_a_rule_is_accepted(cli, record, day_file):
    record("start C1 --at 0730")
    assert cli("check", day_file, "--at", "07:40", "--json").json["violations"]["early"] == 1


def test_corrections_and_undos_are_entries_too(cli, record, day_file):
    def start(*lines):
        return record(*lines).case("C1").actual_start

    assert (
        start(
            "start C1 --at 0800", "end C1 --at 0900", "correct 1 --at 0810", "correct 3 --at 0820"
        )
        == 500
    )
    assert start("undo") == 490
    assert start("undo 5") == 500
    assert "undo those first" in cli("record", day_file, "undo", 1).err
    assert cli("record", day_file, "correct", 1, "--at", "0930").code == 2
    assert len(cli("history", day_file, "--json").json["entries"]) == 6
    assert "replaced: C1 started at 08:00" in cli("history", day_file).out


def test_a_case_runs_past_midnight(record, day_file):
    record("start C1 --at 2330")
    assert live(day_file, "24:40").record("end", {"case": "C1", "at": "0030"}).event.at == t(
        "24:30"
    )
    assert record("start C3 --at 2300", "end C3 --at 0110").case("C3").actual_end == t("25:10")


def test_yesterdays_record_is_completed_in_yesterdays_times(day_file):
    assert live(day_file, "34:00").record("start", {"case": "C1", "at": "805"}).event.at == 485


def test_undo_and_redo_reach_only_ones_own_entries(day_file):
    mine, theirs = (live(day_file, "08:30", who=name) for name in ("desk", "ward"))
    mine.record("start", {"case": "C1"})
    mine.record("more", {"case": "C1", "minutes": "90"})
    theirs.record("start", {"case": "C3"})
    assert [mine.undo()[:8], mine.undo()[:8], mine.redo()[:8], mine.redo()[:8]] == [
        "C1 needs",
        "C1 start",
        "C1 start",
        "C1 needs",
    ]
    assert mine.view.slots["C3"].in_progress
    with pytest.raises(RefusedError, match="nothing to redo"):
        mine.redo()


def test_a_proposal_is_checked_again_before_it_is_applied(day_file):
    mine, theirs = live(day_file, "07:00"), live(day_file, "07:00")
    first, second = (for_room(mine.score, "OR1").choices[k].proposal for k in (2, 3))
    theirs.record("close", {"room": "OR2", "until": "1700"})
    applied = mine.apply(first)
    assert mine.view.in_force == first.promised.starts
    assert mine.snapshot.entries[-1].totals == (applied.current.total, applied.promised.total)
    with pytest.raises(StaleError, match="OR1 changed"):
        theirs.apply(second)
    assert theirs.catch_up() and theirs.view.in_force == mine.view.in_force


def test_a_proposal_that_would_now_cause_a_conflict_is_refused(day_file):
    mine = live(day_file, "07:00")
    draft = WhatIf(mine.score)
    draft.shift("C2", 12)
    live(day_file, "07:00").record("out-of-use", {"room": "OR1", "from": "1100", "until": "1200"})
    with pytest.raises(StaleError, match="no longer"):
        mine.apply(draft.proposal())


def test_what_is_tried_by_hand_is_what_gets_applied(day_file):
    session = live(day_file, "07:00")
    draft = WhatIf(session.score)
    assert draft.proposal() is None
    draft.reorder("C2", -1)
    assert draft.score.starts == {"C2": 480, "C1": 570, "C3": 510}
    draft.move("C3", -1)
    draft.shift("C1", 1)
    draft.pin("C1")
    with pytest.raises(RefusedError, match="pinned"):
        draft.shift("C3", 3)
    session.apply(draft.proposal())
    assert session.view.in_force == draft.score.starts == {"C2": 480, "C3": 570, "C1": 695}
    assert session.view.slots["C1"].case.pinned and session.view.queues["OR2"] == ()


def test_read_only_writes_nothing(day_file):
    with pytest.raises(RefusedError, match="read-only"):
        live(day_file, "08:00", read_only=True).record("start", {"case": "C1"})
    assert list(day_file.parent.iterdir()) == [day_file]
