"""What a message means: its statuses, lengths, people, rooms and urgency, and what is ignored."""

import pytest

from ortui._domain.model.clock import parse_time as t
from ortui._sessions.live.feed_questions import EndedAt, StartedIn
from tests.builders import DATE
from tests.feed.senders import NEXT, answer, board, only, siu, stamp, stored, tally

ROOM_1 = '[[rooms]]\nid = "1"\nopen = "08:00"\nclose = "16:00"\n'


def case(folder, name="9001", date=DATE):
    return stored(folder, date).merged.case(name)


@pytest.mark.parametrize("trigger", ["S12", "S13", "S14", "S19"])
@pytest.mark.parametrize("status", ["Cancelled", "NOSHOW", "Dc", "Deleted", "7^Deleted"])
def test_these_statuses_take_a_case_off_in_any_trigger(folder, hear, trigger, status):
    (folder / "site.toml").write_text('[feed]\ncancelled = ["X"]\n')
    hear(siu(), siu(trigger, sent="07:30", status=status))
    assert case(folder).cancelled == t("07:30")


@pytest.mark.parametrize("trigger", ["S12", "S13", "S14"])
def test_an_unknown_status_puts_nothing_back_until_it_is_mapped(folder, hear, receiver, trigger):
    revived = siu(trigger, sent="07:40", status="Revived")
    hear(siu(), only("S15", sent="07:30"), revived)
    receiver.days.write_status()
    assert not case(folder).waiting
    assert '"Revived" is not understood' in board(folder, "08:00").feed_status().warning
    (folder / "site.toml").write_text('[feed]\nbooked = ["revived"]\n')
    hear(revived)
    assert case(folder).waiting and board(folder, "08:00").feed_status().warning is None


def test_a_services_status_is_the_cases_only_if_it_is_the_last(folder, hear):
    def services(*statuses):
        return [f"AIS|1||^P{k}|||||||{status}" for k, status in enumerate(statuses)]

    def message(sent, *statuses):
        return siu("S14", sent=sent, more=services(*statuses)).replace(b"AIS|1||^Knee\r", b"")

    hear(message("07:00", "Booked", "Booked"), message("07:10", "Cancelled", "Booked"))
    assert case(folder).waiting and case(folder).procedure == "P1"
    hear(message("07:20", "Cancelled", "Dc"))
    assert not case(folder).waiting


def test_discontinued_is_cancelled_or_else_stopped(folder, hear):
    hear(siu(case="1"), only("S16", "1", sent="07:30"), siu(events={"In Room": "08:00"}))
    hear(only("S16", sent="08:20"))
    assert (case(folder, "1").cancelled, case(folder).actual_start) == (450, 480)
    answer(board(folder, "08:30"), EndedAt(500))
    assert case(folder).actual == 20 and board(folder, "08:30").questions() == []


def test_services_and_resources_are_added_and_taken_off(folder, hear):
    hear(siu(), only("S18", sent="07:10", more=[f"AIS|2|A|^Graft|{stamp('08:40')}|||15|min"]))
    assert (case(folder).procedure, case(folder).planned, case(folder).expected) == (
        "Knee + Graft",
        480,
        60,
    )
    hear(only("S20", sent="07:20", more=["AIS|1||^Knee|||||||Cancelled"]))
    hear(only("S22", sent="07:30", more=["AIP|1|D|^S1|Primary", "AIL|1|D|^OR1"]))
    left = case(folder)
    assert (left.procedure, left.surgeon, left.unplaced, left.waiting) == (
        "Graft",
        None,
        True,
        True,
    )


@pytest.mark.parametrize(
    ("schedule", "more", "minutes"),
    [
        ("45^MIN||", "", 45),
        ("1.5^h|s|", "", 90),
        ("2700||", "", 45),
        ("||", "TQ1|1|||||150^min&minutes&UCUM", 150),
        ("||^^M150", "", 150),
        ("||^^H2", "", 120),
        ("||^^S1800", "", 30),
        ("||^^INDEF", "AIS|1||K||||50|min", 50),
        ("||", "", None),
    ],
)
def test_lengths(folder, hear, schedule, more, minutes):
    header = "MSH|^~\\&|||||202603010700||SIU^S12|1"
    words = hear(f"{header}\rSCH||9001|||||||{schedule}\r{more}\rAIL|1||OR1|||2026030208".encode())
    assert (case(folder).expected, case(folder).planned) == (minutes or 60, 480)
    assert ("stand-in" in words[-1]) == ("expected" in case(folder).filled) == (minutes is None)


@pytest.mark.parametrize(
    ("people", "surgeon"),
    [
        (["^A|Assistant Surgeon", "^B|Primary Surgeon"], "B"),
        (["^A|2.1^Primary Anesthesiologist", "^B|Surgeon"], "B"),
        (["^A|Assistant Surgeon", "^B|"], "B"),
        (["^A|Anaesthetist", "^B|Scrub nurse"], None),
    ],
)
def test_who_the_surgeon_is(folder, hear, people, surgeon):
    hear(siu(surgeon="", more=[f"AIP|1||{person}" for person in people]))
    assert case(folder).surgeon == surgeon


def in_unit(name, unit, code):
    message = siu(case=name, room="1", more=["RGS|2", "AIS|2||APP"])
    return message.replace(b"||^1\r", f"||{unit}^1\r".encode()).replace(
        b"|^S1", f"|{code}^S1".encode()
    )


def test_namesakes_are_kept_apart_even_after_the_ledger_is_lost(folder, sync_messages):
    assert "UNIT^ROOM" in sync_messages(in_unit("A", "MAIN", 8), in_unit("B", "DAY", 31)).err
    (folder / "feed.ledger").unlink()
    sync_messages(in_unit("C", "DAY", 31), in_unit("D", "MAIN", 8))
    cases = stored(folder).merged.cases
    first, second = ("1", "S1"), ("DAY 1", "S1 (31)")
    assert [(c.room, c.surgeon) for c in cases] == [first, second, second, first]
    assert cases[0].procedure == "Knee + APP"


def test_a_site_says_which_units_room_is_its_own(folder, hear):
    (folder / "site.toml").write_text(f'[feed.rooms]\n1 = "MAIN^1"\n{ROOM_1}')
    hear(in_unit("B", "DAY", 1), in_unit("A", "MAIN", 1))
    assert [(c.id, c.room) for c in stored(folder).merged.cases] == [("A", "1")]


def test_words_that_are_not_understood_are_listed_with_their_settings(folder, sync_messages):
    messages = (
        siu(urgency="A"),
        siu("S14", sent="08:10", urgency="P9", status="Huh", events={"Wheels In": "08:05"}),
        only("S14", sent="08:11", more=["OBX|1|NM|Weight||72", "OBX|2|TX|Note||text"]),
    )
    said = sync_messages(*messages).err.splitlines()
    assert case(folder).emergency and len(said) == 3
    for word, setting in (
        ("P9", "[feed.urgency]"),
        ("Huh", "[feed]"),
        ("Wheels In", "[feed.events]"),
    ):
        assert any(word in line and setting in line for line in said)
    (folder / "site.toml").write_text('[feed.events]\nstart = "Wheels In"\n')
    assert "Wheels In" not in sync_messages(*messages).err
    assert case(folder).actual_start == t("08:05")


@pytest.mark.parametrize("urgency", ["S", ""])
def test_a_case_with_no_room_is_unplaced_until_it_gets_one(folder, hear, urgency):
    hear(siu(case="1"), siu(room="", urgency=urgency))
    assert [each.id for each in board(folder, "07:30").view.unplaced] == ["9001"]
    hear(only("S14", sent="08:10", events={"In Room": "08:05", "Out of Room": "08:09"}))
    assert "started at 08:05" in board(folder, "08:15").questions()[0].words
    hear(only("S14", sent="08:20", room="OR2"))
    assert (case(folder).room, case(folder).actual_start, case(folder).actual) == ("OR2", 485, 4)
    assert board(folder, "08:30").questions() == []


def test_the_coordinator_says_where_a_case_with_no_room_started(folder, hear):
    hear(siu(case="1"), siu(room="", events={"In Room": "06:55"}))
    answer(board(folder, "07:10"), StartedIn("OR1"))
    hear(only("S14", sent="07:50", events={"Out of Room": "07:45"}))
    assert (case(folder).room, case(folder).actual) == ("OR1", 50)


def test_an_emergency_needs_no_time_or_room_to_be_seen(folder, hear):
    hear(only("S12", sent="09:00", urgency="Immediate"))
    assert (case(folder).arrived, case(folder).deadline, case(folder).unplaced) == (540, 570, True)


def test_test_messages_work_only_until_the_first_real_one(folder, sync_messages):
    def marked(letter, message):
        return message.replace(b"|P|", f"|{letter}|".encode())

    sync_messages(marked("T", siu(case="1")), marked("D", only("S15", "1", sent="07:10")), siu())
    assert not case(folder, "1").waiting
    (folder / "feed.ledger").unlink()
    said = sync_messages(*(marked(letter, only("S15", sent="07:30")) for letter in "TD")).err
    assert case(folder).waiting and "test message" in said
    assert tally(folder)["test_message", ""] == 2


def test_whatever_is_ignored_is_counted_with_its_reason(folder, sync_messages):
    (folder / "site.toml").write_text(ROOM_1)
    booked = siu(room="1", sent="07:30")
    others = (siu(case="2", room="Clinic"), siu(case="3", room=""), only("S15", "4"), siu("S23"))
    result = sync_messages(booked, booked, siu(room="1"), *others, flags=["--json"]).json
    counted = {(each["kind"], each["subject"]): each["count"] for each in result["ignored"]}
    kinds = ("repeated", "overtaken", "no_room", "no_date", "not_scheduling")
    assert counted == tally(folder) == {("foreign_room", "Clinic"): 1} | {(k, ""): 1 for k in kinds}
    status = board(folder, "07:00").feed_status()
    assert len(status.ignored) == 6 and status.warning is None


def test_an_abandoned_case_waits_on_its_new_day_whatever_is_repeated(folder, sync_messages):
    times = {"In Room": "08:05", "Out of Room": "08:30"}
    sync_messages(siu(events=times, sent="09:00"))
    board(folder, "09:10").record("edit-case", {"case": "9001", "note": "latex"})
    sync_messages(siu("S13", sent="12:00", planned="32:00", events=times))
    (folder / "feed.ledger").unlink()
    sync_messages(siu("S14", sent="13:00", planned="32:00", events=times | {"In Room": "08:07"}))
    again = case(folder, date=NEXT)
    assert (case(folder).actual, again.waiting, again.note) == (25, True, "latex")
    sync_messages(only("S14", sent="32:10", events={"In Room": "32:05"}))
    assert case(folder, date=NEXT).actual_start == 485


def test_an_emergency_declared_in_the_evening_counts_from_then(folder, sync_messages):
    sync_messages(
        siu(sent="23:40", planned="24:30", urgency="Immediate"),
        siu(case="2", sent="23:00", planned="31:00", urgency="Soon"),
    )
    night = case(folder)
    assert (night.arrived, night.intended, night.deadline) == (t("23:40"), t("24:30"), t("24:10"))
    assert (case(folder, "2", NEXT).arrived, case(folder, "2", NEXT).deadline) == (0, t("05:00"))
    sync_messages(only("S14", sent="24:20", planned="24:15", events={"In Room": "24:15"}))
    assert (case(folder).actual_start, case(folder).deadline) == (t("24:15"), t("24:10"))


def test_a_dry_run_shows_each_fields_source_and_withholds_a_patients_number(folder, sync_messages):
    messages = siu(minutes=""), siu(case="MRN77", more=["PID|1||5^^^X~MRN77^^^H^MR"])
    shown = sync_messages(*messages, flags=["--dry-run"])
    lines = [line.split() for line in shown.out.splitlines()]
    assert ["room", "AIL-3.2", "OR1"] in lines and ["expected", "STAND-IN", "60", "min"] in lines
    as_json = sync_messages(*messages, flags=["--dry-run", "--json"])
    first = as_json.json["read"][0]
    assert first["planned"] == {"value": f"{DATE} 08:00", "source": "TQ1-7", "stand_in": False}
    assert "PID-3" in shown.err and "MRN77" not in shown.out + shown.err + as_json.out
    assert list(folder.iterdir()) == []
    assert "PID-3" not in sync_messages(siu(more=["PID|1||5"]), flags=["--dry-run"]).err
