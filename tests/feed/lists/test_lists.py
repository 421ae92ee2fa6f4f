"""ortui sync, with re-exported lists and files of messages."""

import random
import subprocess

import pytest

from ortui._domain.errors import RefusedError, StaleError
from ortui._feed.file_watcher import SETTLE_SECONDS, FileWatcher
from ortui._feed.lists.match_rows import CaseSummary, match
from ortui._sessions.live.feed_questions import Action, JoinTo
from ortui._sessions.proposals.what_if import WhatIf
from tests.builders import DATE
from tests.feed.senders import HEADER, NEXT, answer, board, only, siu, stored, text
from tests.terminal import ORTUI

KNEE, HIP, HERNIA = "OR1,08:00,60,Knee,S1", "OR1,09:00,60,Hip,S1", "OR2,08:00,90,Hernia,S2"
ADDED = "OR1,08:30,20,Added,S9"


def by_procedure(folder, date=DATE):
    return {case.procedure: case for case in stored(folder, date).merged.cases}


def test_a_row_added_in_the_middle_moves_no_fact(cli, folder, sync, tmp_path):
    (tmp_path / "morning.csv").write_text(text(KNEE, HIP, HERNIA))
    assert cli("import", tmp_path / "morning.csv", "--out", folder).code == 0
    assert sync(KNEE, HIP, HERNIA)["changes"] == [] and not list(folder.glob("*.journal"))
    desk = board(folder, "08:10")
    desk.record("start", {"case": "C03"})
    desk.record("cancel", {"case": "C02"})
    found = sync(KNEE, ADDED, HIP, HERNIA)
    assert [c["words"] for c in found["changes"]] == ["C04 booked in OR1 at 08:30, 20 min"]
    cases = by_procedure(folder)
    assert (cases["Hernia"].actual_start, cases["Hip"].cancelled) == (490, 490)
    assert (cases["Added"].actual_start, cases["Added"].cancelled) == (None, None)


def test_ids_that_are_only_row_numbers_move_no_fact(folder, sync):
    sync(f"{KNEE},1", f"{HIP},2", f"{HERNIA},3", more=",Case ID")
    board(folder, "08:10").record("start", {"case": "3"})
    sync(f"{KNEE},1", f"{ADDED},2", f"{HIP},3", f"{HERNIA},4", more=",Case ID")
    started = [name for name, case in by_procedure(folder).items() if case.actual_start]
    assert started == ["Hernia"] and len(stored(folder).merged.cases) == 4


def test_a_new_id_is_a_new_patient_however_alike(folder, sync):
    sync(f"{KNEE},100", f"{HIP},101", more=",Case ID")
    found = sync(f"{KNEE},200", "OR1,09:00,60,Hip revision,S4,101", more=",Case ID")
    assert [question["case"] for question in found["questions"]] == ["100"]
    assert stored(folder).merged.case("101").surgeon == "S4"


def test_a_dry_run_shows_the_changes_and_writes_nothing(cli, folder, sync, tmp_path):
    shown = sync(KNEE, HIP, flags=["--dry-run"])
    assert list(folder.iterdir()) == [] and shown == sync(KNEE, HIP)
    (tmp_path / "m.hl7").write_bytes(siu() + only("S15"))
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert (
        "Would make 2 changes to 1 day" in cli("sync", folder, tmp_path / "m.hl7", "--dry-run").out
    )
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize(
    ("key", "left"),
    [(Action.CANCEL, [None, 480]), (Action.REMOVE, [None]), (Action.KEEP, [None, None])],
)
def test_a_vanished_case_is_put_to_the_coordinator(folder, sync, key, left):
    sync(KNEE, HIP)
    [asked] = sync(KNEE)["questions"]
    assert asked["words"] == "C02 (Hip, S1, OR1 09:00) is no longer on the list."
    desk, other = board(folder, "08:00"), board(folder, "08:00")
    answer(desk, key)
    assert [case.cancelled for case in stored(folder).merged.cases] == left
    assert desk.questions() == [] and not any(sync(KNEE).values())
    with pytest.raises(StaleError):
        answer(other, Action.KEEP)
    desk.undo()
    assert len(desk.questions()) == 1
    assert sync(KNEE, HIP)["questions"] == [] and len(stored(folder).merged.cases) == 2


def test_lookalikes_that_slid_along_are_asked_about_and_not_guessed(folder, sync):
    def cataracts(*times):
        return [f"OR1,{time},30,Cataract,S1" for time in times]

    sync(*cataracts("08:00", "08:30", "09:00"))
    desk = board(folder, "08:40")
    desk.record("start", {"case": "C02"})
    assert sync(*cataracts("08:00", "08:30", "09:00", "09:30"))["questions"] == []
    found = sync(*cataracts("08:30", "09:00", "09:30", "10:00"))
    assert [question["case"] for question in found["questions"]] == ["C01", "C02"]
    desk.catch_up()
    question = desk.questions()[1]
    assert [each.action for each in question.answers][:2] == [JoinTo("C05"), JoinTo("C06")]
    desk.answer(question, question.answers[0])
    assert [c.id for c in desk.view.day.cases if c.actual_start] == ["C05"]


def test_a_finished_case_does_not_swallow_a_later_one_like_it(folder, sync):
    sync(KNEE)
    board(folder, "08:00").record("start", {"case": "C01"})
    sync("OR1,14:00,60,Knee,S1")
    assert [case.actual_start for case in stored(folder).merged.cases] == [480, None]


@pytest.mark.parametrize("seed", range(30))
def test_matching_ignores_the_order_and_never_crosses_procedures(seed):
    draw = random.Random(seed)

    def sketches(letter):
        slots = draw.sample([(room, 30 * k) for room in "AB" for k in range(6)], 8)
        return [
            CaseSummary(f"{letter}{k}", None, draw.choice("pqr"), draw.choice("st"), *slot)
            for k, slot in enumerate(slots)
        ]

    rows, known = sketches("r"), sketches("k")
    rows[0], known[0] = (side[0]._replace(procedure="unique") for side in (rows, known))
    known[0] = known[0]._replace(surgeon=rows[0].surgeon)
    found = match(rows, known)
    assert found == match(draw.sample(rows, 8), draw.sample(known, 8))
    assert found["r0"] == "k0"
    assert len(set(found.values())) == len(found)
    procedures = {each.case_id: each.procedure for each in (*rows, *known)}
    assert all(procedures[row] == procedures[case] for row, case in found.items())
    assert match(known, known) == {each.case_id: each.case_id for each in known}


def test_the_systems_times_replace_typed_ones_and_the_history_has_both(cli, folder, sync):
    sync(KNEE)
    desk = board(folder, "09:30")
    desk.record("start", {"case": "C01", "at": "8:10"})
    sync(f"{KNEE},08:04,", more=",Actual start,Actual end")
    history = cli("history", folder / f"{DATE}.toml").out
    assert "replaced: C01 started at 08:10" in history and "started at 08:04, not 08:10" in history
    desk.undo()
    assert desk.view.day.case("C01").actual_start == 484
    number = next(e.number for e in desk.snapshot.entries if e.from_feed and e.typed)
    desk.record("start", desk.typed_for(number) | {"at": "8:06"}, number)
    sync(f"{KNEE},08:04,09:10", more=",Actual start,Actual end")
    assert (by_procedure(folder)["Knee"].actual_start, by_procedure(folder)["Knee"].actual) == (
        486,
        64,
    )


def test_a_decision_stands_until_the_system_changes_that_field(folder, sync):
    sync(KNEE, HIP, HERNIA)
    desk = board(folder, "07:00")
    draft = WhatIf(desk.score)
    draft.move("C02", 1)
    desk.apply(draft.proposal())
    desk.record("cancel", {"case": "C01"})
    sync(KNEE, "OR1,09:00,75,Hip,S1", HERNIA)
    desk.catch_up()
    hip = desk.view.day.case("C02")
    assert (hip.room, hip.expected) == ("OR2", 75)
    said = {each.case: each.words for each in desk.system_differences()}
    assert said["C01"] == "C01: cancelled here, booked in the system."
    assert said["C02"].startswith("C02: OR2") and "here, OR1" in said["C02"]
    rows = (f"{KNEE},Cancelled", "OR3,11:00,75,Hip,S1,Booked", f"{HERNIA},Booked")
    sync(*rows, more=",Status")
    desk.catch_up()
    assert (desk.view.day.case("C02").room, desk.view.in_force["C02"]) == ("OR3", 660)
    assert {each.case for each in desk.system_differences()} <= {"C03"}


def test_old_messages_do_not_undo_what_a_list_has_changed(folder, sync, hear):
    booked = siu()
    hear(booked)
    sync("OR2,08:00,60,Knee,S1,9001", more=",Case ID")
    assert hear(booked, only("S14", sent="08:05", events={"In Room": "08:04"})) == [
        "9001 started at 08:04"
    ]


def test_a_case_with_an_id_moves_between_a_lists_dates(folder, sync):
    sync(f"{KNEE},1", f"{HIP},2", f"{NEXT},{HERNIA},3", more=",Case ID")
    sync(f"{KNEE},1", f"{NEXT},{HIP},2", f"{NEXT},{HERNIA},3", more=",Case ID")
    assert (list(by_procedure(folder)), len(by_procedure(folder, NEXT))) == (["Knee"], 2)
    rows = (f"{NEXT},{row},{k}" for k, row in enumerate((KNEE, HIP, HERNIA), 1))
    [asked] = sync(*rows, more=",Case ID")["questions"]
    assert asked["words"].endswith(f"is also listed on {NEXT}.")


def test_new_days_get_the_sites_rooms(folder, sync):
    (folder / "site.toml").write_text('[[rooms]]\nid = "OR1"\nopen = "07:30"\nclose = "17:00"\n')
    sync(KNEE, HERNIA)
    day = stored(folder).merged
    assert [(room.id, room.open, room.close) for room in day.rooms] == [("OR1", 450, 1020)]
    assert [case.procedure for case in day.cases] == ["Knee"]


def test_an_emergency_typed_by_hand_is_joined_to_the_systems_copy(folder, hear):
    hear(siu(case="1"), siu(case="2", room="OR2"))
    desk = board(folder, "09:00")
    typed = {"minutes": "45", "urgency": "urgent", "room": "OR2", "note": "latex", "xray": "yes"}
    name = desk.record("emergency", typed).event.case
    started = desk.record("start", {"case": name})
    assert [each.words for each in desk.system_differences()] == [
        f"{name} is not in the record system."
    ]
    hear(siu(case=name, sent="09:05", planned="09:05", urgency="S", procedure="Appendix"))
    desk = board(folder, "09:10")
    assert len(desk.view.day.cases) == 4
    answer(desk, JoinTo(f"{name}-2"))
    joined = desk.view.day.case(f"{name}-2")
    assert len(desk.view.day.cases) == 3 and (joined.procedure, joined.note) == (
        "Appendix",
        "latex",
    )
    assert (joined.room, joined.arrived, joined.deadline, joined.actual_start) == (
        "OR2",
        540,
        660,
        540,
    )
    with pytest.raises(RefusedError, match="has since been joined"):
        desk.undo_entry(started.number)
    hear(only("S14", name, sent="09:08", events={"In Room": "09:02"}))
    assert stored(folder).merged.case(f"{name}-2").actual_start == 542
    desk.undo()
    assert desk.view.day.case(name).actual_start == 540


def test_a_case_is_joined_from_the_command_line(cli, folder, hear):
    hear(siu(case="1"))
    path = folder / f"{DATE}.toml"
    cli(
        "record",
        path,
        "add-case",
        "X",
        "--room",
        "OR1",
        "--planned",
        "15:00",
        "--minutes",
        30,
        "--ward",
        "4",
    )
    assert "Name the" in cli("record", path, "join", "X", "--to", "X").err
    assert cli("record", path, "join", "X", "--to", "1").code == 0
    assert [(c.id, c.planned, c.ward) for c in stored(folder).merged.cases] == [("1", 480, "4")]


def test_a_cancellation_of_a_case_that_started_is_a_question(folder, hear):
    hear(siu())
    board(folder, "08:05").record("start", {"case": "9001"})
    hear(only("S15", sent="08:10"))
    desk = board(folder, "08:15")
    assert desk.view.slots["9001"].in_progress
    answer(desk, Action.NEVER_STARTED)
    assert desk.view.in_force == {"9001": None} and desk.system_differences() == []


def test_the_systems_start_overrules_a_cancellation(folder, hear):
    hear(siu())
    board(folder, "07:30").record("cancel", {"case": "9001", "reason": "no bed"})
    hear(only("S14", sent="08:10", events={"In Room": "08:05"}))
    assert board(folder, "08:15").view.slots["9001"].in_progress


@pytest.mark.parametrize(
    "save",
    [
        lambda data: data,
        lambda data: data.replace(b"\r", b"\r\n").replace(b"MSH", b"\r\nMSH"),
        lambda data: data.replace(b"MSH", b"\x1c\r\x0bMSH")[2:] + b"\x1c\r",
        lambda data: b"FHS|^~\\&|X\rBHS|^~\\&|X\r" + data + b"BTS|2\rFTS|1\r",
        lambda data: data.decode().encode("utf-16"),
        lambda data: data.decode().encode("utf-8-sig"),
        lambda data: data.decode().encode("cp1252"),
    ],
)
def test_a_file_of_messages_however_it_was_saved(cli, folder, tmp_path, save):
    path = tmp_path / "export.txt"
    path.write_bytes(save(siu(procedure="Côté") + only("S14", events={"In Room": "08:04"})))
    assert cli("sync", folder, path).code == 0
    assert by_procedure(folder)["Côté"].actual_start == 484
    assert cli("sync", folder, path).out == "Nothing new.\n"


def test_a_bad_message_in_a_file_does_not_hold_up_the_rest(cli, folder, tmp_path):
    (tmp_path / "m.hl7").write_bytes(siu(case="1", minutes="x") + siu(case="2"))
    found = cli("sync", folder, tmp_path / "m.hl7")
    assert found.code == 2 and "(number 1): SCH-9" in found.err
    assert [case.id for case in stored(folder).merged.cases] == ["2"]


def test_a_file_is_ready_only_once_it_is_written(tmp_path):
    path = tmp_path / "list.csv"
    watched, later = FileWatcher(path), SETTLE_SECONDS + 1
    assert not watched.is_ready(0)
    with path.open("w") as file:
        print(HEADER, file=file, flush=True)
        assert [watched.is_ready(now) for now in (0, 100)] == [False, False]
    assert [watched.is_ready(now) for now in (101, 102)] == [True, False]
    path.write_text(text(KNEE)[:-4])
    assert [watched.is_ready(200 + wait) for wait in (0, later)] == [False, False]
    path.write_text(text(KNEE))
    assert [watched.is_ready(210 + wait) for wait in (0, 1, later)] == [False, False, True]
    path.write_text(text(HIP, KNEE))
    assert not watched.unchanged


def test_watch_follows_a_file_and_outlives_a_bad_one(folder, tmp_path):
    path = tmp_path / "list.csv"
    path.write_text("nonsense\n")
    command = [*ORTUI, "sync", folder, path, "--watch"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        try:
            assert "list.csv" in process.stdout.readline()
            path.write_text(text(KNEE))
            assert any(line.startswith("Made 2 changes") for line in process.stdout)
            process.terminate()
            assert process.wait(20) == 0
        finally:
            process.kill()
    assert list(by_procedure(folder)) == ["Knee"]
