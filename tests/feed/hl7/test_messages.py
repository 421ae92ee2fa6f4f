"""What messages do to a folder's days, with no socket between."""

import datetime as dt
import random
import time
from contextlib import closing
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ortui._domain.errors import InputError, OrtuiError
from ortui._domain.model.clock import parse_time as t
from ortui._domain.model.site import Site
from ortui._feed.hl7.booking_update import Trigger
from ortui._feed.hl7.day_to_messages import FEED_TABLE, messages
from ortui._feed.hl7.message import Message
from ortui._feed.hl7.read_fields import FieldMapping
from ortui._feed.hl7.receipt import Receipt, Verdict, acknowledgement
from ortui._feed.hl7.receiver import MessageReceiver
from ortui._feed.merge.day_writers import DayWriters
from ortui._storage.days.day_file import read_day
from ortui._storage.sites.site_file import read_site
from tests.builders import DATE, SAMPLES, SMALL_DAY
from tests.feed.senders import NEXT, board, only, siu, stamp, stored

ROOMS = '[[rooms]]\nid = "OR1"\nopen = "07:30"\nclose = "17:00"\ngroup = "ortho"\n'


def case(folder, name="9001", date=DATE):
    return stored(folder, date).merged.case(name)


def test_a_case_is_booked_moved_begun_and_ended(folder, hear):
    words = hear(
        siu(),
        siu("S13", sent="07:10", planned="08:30", room="OR2"),
        only("S14", sent="08:10", events={"Sent For": "08:05", "In Holding": "08:10"}),
        only("S14", sent="08:35", events={"In Room": "08:34"}),
        only("S14", sent="10:12", events={"Closing": "09:55", "Out of Room": "10:11"}),
    )
    assert words[1] == "9001 booked in OR1 at 08:00, 60 min"
    assert words[3] == "9001 changed: room OR1 to OR2, planned 08:00 to 08:30"
    found = case(folder)
    assert (found.room, found.planned, found.procedure, found.surgeon) == ("OR2", 510, "Knee", "S1")
    assert (found.sent_for, found.in_holding, found.closing) == (485, 490, 595)
    assert (found.actual_start, found.actual_end) == (514, 611)
    assert all(e.from_feed and e.who.startswith("feed (") for e in stored(folder).entries)


def test_a_resent_or_overtaken_message_changes_nothing(folder, hear):
    first, second = siu(), siu("S13", sent="07:10", room="OR2")
    third = siu("S13", sent="07:20", room="OR1")
    hear(first, third)
    assert hear(second, first, third) == []
    hear(siu("S13", sent="07:30", room="OR3"))
    assert hear(first.replace(stamp("07:00").encode(), stamp("09:00").encode())) == []
    assert case(folder).room == "OR3"


def test_within_one_minute_the_counter_orders_and_may_start_again(folder, hear):
    hear(siu(number="M7"), siu("S13", room="OR3", number="M9"), siu("S13", room="OR2", number="M8"))
    assert case(folder).room == "OR3"
    hear(siu("S13", sent="08:00", room="OR4", number="M7"))
    assert case(folder).room == "OR4"


def test_an_end_that_is_heard_first_waits_for_its_start(folder, hear):
    hear(only("S14", sent="10:00", events={"Out of Room": "09:58"}), siu())
    assert case(folder).actual_end is None
    hear(only("S14", sent="08:05", events={"In Room": "08:04"}))
    assert case(folder).actual == 114


def test_a_start_typed_by_hand_brings_in_the_systems_end(folder, hear):
    hear(siu(events={"Out of Room": "09:58"}))
    board(folder, "10:05").record("start", {"case": "9001", "at": "8:04"})
    assert case(folder).actual_end == t("09:58")


def test_times_are_corrected_and_deleted(folder, hear):
    hear(siu(events={"In Room": "08:04", "Out of Room": "09:00"}))
    assert hear(only("S14", sent="09:10", events={"In Room": "08:01"})) == [
        "9001 started at 08:01, not 08:04"
    ]
    hear(only("S14", sent="09:20", events={"Out of Room": '""'}, surgeon='""'))
    found = case(folder)
    assert (found.actual_start, found.actual_end, found.surgeon) == (481, None, None)
    assert found.procedure == "Knee"


@pytest.mark.parametrize(
    "message",
    [only("S15", sent="07:30"), only("S26", sent="07:30"), only("S14", sent="07:30", status="Can")],
)
def test_a_case_is_cancelled_and_rebooked(folder, hear, message):
    hear(siu(), message, only("S14", sent="07:35", minutes=70))
    assert case(folder).cancelled == t("07:30")
    hear(siu("S13", sent="07:40"))
    assert case(folder).cancelled is None


def test_a_cancellation_counts_once_the_start_is_withdrawn(folder, hear):
    hear(siu(events={"In Room": "08:00"}), only("S15", sent="08:10"))
    assert case(folder).cancelled is None
    hear(only("S14", sent="08:15", events={"In Room": '""'}))
    assert (case(folder).actual_start, case(folder).cancelled) == (None, t("08:10"))


def test_a_case_entered_in_error_is_removed_and_stays_so(folder, hear):
    hear(siu(), only("S17", sent="07:30"), siu("S13", sent="07:20", room="OR2"))
    assert stored(folder).merged.cases == ()


def test_a_case_moves_to_another_date_and_back(folder, hear):
    hear(siu(), only("S13", sent="07:10", planned="33:00"))
    assert stored(folder).merged.cases == ()
    assert (case(folder, date=NEXT).planned, case(folder, date=NEXT).procedure) == (540, "Knee")
    hear(only("S13", sent="07:20", planned="10:00"))
    assert (case(folder).planned, stored(folder, NEXT).merged.cases) == (600, ())


def test_a_cancellation_stays_on_the_record_of_the_day_that_it_left(folder, hear):
    hear(siu(), only("S15", sent="07:30"), siu(sent="07:40", planned="33:00"))
    assert (case(folder).cancelled, case(folder, date=NEXT).cancelled) == (450, None)
    assert board(folder, "08:00").questions() == []


def test_an_id_that_is_used_again_leaves_the_finished_case_alone(folder, hear):
    hear(siu(events={"In Room": "08:00", "Out of Room": "09:00"}))
    hear(siu(sent="12:00", planned="32:00", procedure="Hip", surgeon=""))
    again = case(folder, date=NEXT)
    assert (case(folder).actual, case(folder).procedure) == (60, "Knee")
    assert (again.actual_start, again.procedure, again.surgeon) == (None, "Hip", None)


def test_a_case_runs_past_midnight(folder, hear):
    hear(siu(planned="23:30"), only("S14", sent="23:56", events={"In Room": "23:55"}))
    hear(only("S14", sent="25:00", planned="24:05", events={"Out of Room": "24:58"}))
    assert (case(folder).planned, case(folder).actual_end) == (t("24:05"), t("24:58"))
    assert not (folder / f"{NEXT}.toml").exists()


def test_the_first_message_may_be_about_a_case_in_a_day_file(folder, hear):
    (folder / "monday.toml").write_text(SMALL_DAY)
    hear(only("S15", "C2"), only("S13", "C3", planned="34:00"), only("S15", "unknown"))
    assert [(c.id, c.cancelled) for c in stored(folder).merged.cases] == [("C1", None), ("C2", 420)]
    assert (case(folder, "C3", NEXT).room, case(folder, "C3", NEXT).expected) == ("OR2", 120)


def test_an_emergency_is_on_the_board_from_when_it_is_first_heard_of(folder, hear):
    (folder / "site.toml").write_text('[feed.urgency]\nurgent = ["P2"]\n')
    hear(siu(sent="09:00", planned="11:00", urgency="P2"), siu(case="2", urgency="S", sent="09:00"))
    found = case(folder)
    assert (found.arrived, found.planned, found.intended, found.deadline) == (540, None, 660, 660)
    assert (case(folder, "2").arrived, case(folder, "2").deadline) == (480, None)
    hear(only("S14", sent="09:30", urgency="R"))
    assert (case(folder).arrived, case(folder).planned, case(folder).deadline) == (None, 660, None)


def test_a_day_files_emergency_keeps_what_a_message_does_not_speak_of(folder, hear):
    emergency = 'id = "E"\nroom = "OR1"\narrived = "08:00"\nexpected = 60\n'
    decided = 'deadline = "10:00"\nintended = "09:00"\n'
    (folder / "day.toml").write_text(f"{SMALL_DAY}[[cases]]\n{emergency}{decided}")
    hear(siu("S14", "E", sent="08:20", urgency="S"))
    found = case(folder, "E")
    assert (found.arrived, found.deadline, found.intended, found.surgeon) == (480, 600, 540, "S1")


def test_a_site_that_lists_its_rooms_gets_their_hours_and_no_others(folder, hear):
    (folder / "site.toml").write_text(f'[feed.rooms]\nOR1 = "MAIN 01"\n{ROOMS}')
    assert hear(siu(case="1", room="Clinic", procedure="Secret"), siu(room="X", minutes="?")) == []
    assert not (folder / f"{DATE}.toml").exists()
    hear(siu(room="main 01"), siu(case="2", room="or 1", planned="09:00"))
    assert read_day(folder / f"{DATE}.toml").rooms == read_site(folder / "site.toml").rooms
    hear(only("S13", "2", sent="07:30", room="Clinic"))
    assert [(c.id, c.room) for c in stored(folder).merged.cases] == [("9001", "OR1")]
    assert not any(b"Secret" in path.read_bytes() for path in folder.iterdir())


def test_guessed_hours_give_way_to_an_earlier_booking(folder, hear):
    hear(siu(planned="07:45"), siu(case="2", planned="07:00"))
    room = stored(folder).merged.room("OR1")
    assert (room.open, room.close, room.filled) == (420, 960, ("open", "close"))
    assert stored(folder, NEXT).merged.room("OR1").open == 480


def test_a_carried_case_is_the_one_that_the_system_rebooks(folder, hear):
    hear(siu())
    desk = board(folder, "07:30")
    desk.record("cancel", {"case": "9001"})
    desk.record("carry", {"case": "9001"})
    hear(only("S13", sent="09:00", planned="34:00"))
    assert [(c.id, c.planned) for c in stored(folder, NEXT).merged.cases] == [("9001", 600)]
    assert case(folder).cancelled == 450 and board(folder, "09:00", NEXT).system_differences() == []


def test_the_site_maps_fields_and_event_names(folder, hear):
    (folder / "site.toml").write_text(
        '[feed.fields]\nroom = "ZRM-1"\nexpected = "ZRM-2 in h"\nward = "PV1-3.1"\n'
        'anaesthetist = "AIP-3.2 where AIP-4 says anesth"\n[feed.events]\nstart = "Wheels In"\n'
    )
    more = ["ZRM|T7|1.5", "PV1|1||4 East", "AIP|2||^A1|2.10^Anesthesiologist"]
    hear(siu(more=more, events={"Wheels In": "08:07", "In Room": "08:01"}))
    found = case(folder)
    assert (found.room, found.expected, found.ward) == ("T7", 90, "4 East")
    assert (found.anaesthetist, found.actual_start) == ("A1", 487)


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ('fields.ward = "PID-5"', "never read"),
        ('fields.procedure = "NTE-3"', "never read"),
        ('fields.procedure = "OBX-5"', "never read"),
        ('fields.room = "AIL 3"', "not understood"),
        ('fields.rooom = "AIL-3"', "Did you mean 'room'"),
        ('fields.room = "AIL-3 in min"', "only 'expected'"),
        ('urgency = { soon = "X", urgent = "x" }', "under both"),
    ],
)
def test_a_wrong_mapping_is_refused(folder, table, said):
    (folder / "site.toml").write_text(f"[feed]\n{table}\n")
    with pytest.raises(InputError, match=said):
        read_site(folder / "site.toml")


@pytest.mark.parametrize(
    ("segments", "planned", "minutes"),
    [
        ("SCH||1|||||||5400||^^^202603020815", "08:15", 90),
        ("SCH|1||||||||||^^^202603020815^202603020900", "08:15", 45),
        ("SCH||1\rAIS|1||K|20260302081530.25|||2|h", "08:15", 120),
        ("SCH||1|||||||60|s\rTQ1|||||||202603020930+0215|202603021020+0215", "07:15", 50),
        ("SCH||1\rAIL|1|D|^OLD|||202603020700\rAIS|1||K|202603020815", "08:15", 60),
    ],
)
def test_each_usual_place_is_tried_in_turn(folder, hear, segments, planned, minutes):
    hear(f"MSH|^~\\&|||||202603010700||SIU^S12|1\r{segments}\rAIL|2||OR1".encode())
    found = case(folder, "1")
    assert (found.planned, found.expected, found.room) == (t(planned), minutes, "OR1")


def test_a_time_with_no_offset_takes_the_headers(folder, hear):
    hear(siu().replace(b"0700||", b"0700-0100||"))
    assert case(folder).planned == t("09:00")


def test_times_are_wall_times_on_the_day_that_the_clocks_change(folder, hear, monkeypatch):
    monkeypatch.setenv("TZ", "Europe/Amsterdam")
    time.tzset()
    night = siu(planned="02:00", events={"In Room": "02:40", "Out of Room": "02:10"})
    hear(*(m.replace(b"20260302", b"20261025") for m in (siu(case="1", room="OR2"), night)))
    day = stored(folder, dt.date(2026, 10, 25)).merged
    assert [day.clock.show(m) for m in (day.case("1").planned, day.room("OR2").close)] == [
        "08:00",
        "16:00",
    ]
    assert day.case("9001").actual == 30


@pytest.mark.parametrize(
    ("written", "read"),
    [
        (r"Knee \T\ hip \F\ \S\ \R\ \E\ ", "Knee & hip | ^ ~ \\"),
        (r"L\R knee", r"L\R knee"),
        (r"C\XC3B4\te\.br\\H\x\N\ \.sp999999999\y", "Côte x y"),
        ("\x1b[2J[red]", "[2J[red]"),
    ],
)
def test_escapes(folder, hear, written, read):
    hear(siu(procedure=written))
    assert case(folder).procedure == read


def test_other_delimiters(folder, hear):
    hear(siu(case="1", procedure="A&B").replace(b"^~\\&", b"^~&"))
    hear(siu(case="2", procedure="a\\F\\b").translate(bytes.maketrans(b"|^\\", b"#$!")))
    assert [c.procedure for c in stored(folder).merged.cases] == ["A", "a#b"]


@pytest.mark.parametrize(
    ("message", "field"),
    [
        (siu(case=""), "SCH-2.1"),
        (siu(planned=""), "TQ1-7"),
        (siu().replace(stamp("08:00").encode(), b"SMITH"), "TQ1-7"),
        (siu().replace(stamp("08:00").encode(), b"202602310800"), "TQ1-7"),
        (siu().replace(stamp("07:00").encode(), b"2026-03-02 SMITH"), "MSH-7"),
        (siu(minutes="SMITH"), "SCH-9"),
        (siu(minutes=9999), "SCH-9"),
        (siu().replace(b"|min", b"|SMITH"), "SCH-10"),
        (siu(events={"In Room": "SMITH"}), "OBX-5"),
        (siu(events={"In Room": "09:00", "Out of Room": "08:00"}), "OBX-5"),
        (siu(events={"In Room": "202701010800"}), "OBX-5"),
        (siu(procedure="SMITH" * 200), "AIS-3.2"),
        (siu(procedure="é", header_tail="||||||KS X 1001"), "MSH-18"),
        (siu() + siu(), "MSH"),
    ],
)
def test_a_bad_message_names_its_field_and_leaves_nothing(folder, receiver, hear, message, field):
    receipt = receiver.receive(message)
    assert (
        receipt.verdict == Verdict.ERROR and field in receipt.words and "SMITH" not in receipt.words
    )
    assert not list(folder.glob("2*"))
    assert hear(siu(sent="06:00"))


def test_a_day_that_cannot_be_written_is_caught_up_later(folder, receiver, hear):
    hear(siu())
    path = folder / f"{DATE}.toml"
    text = path.read_text()
    path.write_text(text + ROOMS.replace("OR1", "OR9"))
    receipt = receiver.receive(only("S15", sent="07:30"))
    assert receipt.verdict == Verdict.ACCEPTED and receipt.problem and "was edited" in receipt.words
    path.write_text("nonsense")
    assert (
        receiver.receive(only("S15", sent="07:30")).verdict == Verdict.ACCEPTED
        and receiver.catch_up() == []
    )
    path.write_text(text)
    assert [entry.words for _, entry in receiver.catch_up()] == ["9001 cancelled at 07:30"]
    assert receiver.catch_up() == []


def play_shuffled(folder, paths, seed):
    draw = random.Random(seed)
    (folder / "site.toml").write_text(FEED_TABLE)
    days = [read_day(path) for path in paths]
    stream = [cue.message for day in days for cue in messages(day, f"{day.date}/")]
    stream += draw.sample(stream, len(stream) // 20)
    places = [k + draw.choice((0, 0, 0, draw.randrange(-60, 60))) for k in range(len(stream))]
    doubled = [
        m
        for _, m in sorted(zip(places, stream, strict=True))
        for _ in range(draw.choice((1, 1, 1, 1, 2)))
    ]
    with closing(MessageReceiver(DayWriters(folder))) as receiver:
        assert {receiver.receive(message).verdict for message in doubled} == {Verdict.ACCEPTED}
    unsent = {"needs": (), "ward": None, "note": None, "cancel_reason": None, "rooms": None}
    for day in days:
        wanted = {replace(c, id=f"{day.date}/{c.id}", **unsent) for c in day.cases}
        assert set(stored(folder, day.date).merged.cases) == wanted


def test_sample_days_sent_twice_and_out_of_order_equal_their_records(folder):
    play_shuffled(folder, SAMPLES[:2], seed=1)


@pytest.mark.slow
def test_all_the_sample_days_do(folder):
    assert len(SAMPLES) == 27
    play_shuffled(folder, SAMPLES, seed=2)


@pytest.mark.parametrize("seed", range(4))
def test_any_mix_of_messages_and_typing_leaves_a_journal_that_replays_alike(folder, receiver, seed):
    """The feed applies each entry as it goes, where a reader replays them all."""
    draw = random.Random(seed)
    (folder / f"{DATE}.toml").write_text(SMALL_DAY)

    def when():
        return f"{draw.randrange(8, 11):02}:{draw.randrange(60):02}"

    compared = 0
    for step in range(50):
        name, now = draw.choice(("C1", "C2", "9")), f"11:{step:02}"
        if draw.random() < 0.4:
            form = draw.choice(("start", "end", "cancel", "reinstate", "remove-case", "undo"))
            session = board(folder, now)
            try:
                if form == "undo":
                    session.undo_entry(draw.randint(1, len(session.snapshot.entries) + 1))
                else:
                    at = {"at": when()} if form in ("start", "end") else {}
                    session.record(form, {"case": name, **at})
            except OrtuiError:
                continue
        else:
            names = draw.sample(("In Room", "Out of Room", "Closing"), draw.randrange(3))
            message = siu(
                draw.choice(("S12", "S13", "S14", "S14", "S14", "S15", "S17")),
                name,
                sent=now,
                planned=draw.choice((when(), "08:00", "08:00", "33:00")),
                room=draw.choice(("OR1", "OR3")),
                urgency=draw.choice(("", "", "S", "R")),
                events={each: draw.choice((when(), when(), '""')) for each in names},
            )
            receipt = receiver.receive(message)
            assert receipt.verdict == Verdict.ACCEPTED or "OBX-5" in receipt.words, receipt.words
            kept = receiver.days.writer(DATE)._merge
            if receipt.changes and kept and kept.entry_count == len(stored(folder).entries):
                assert kept.day.cases == stored(folder).merged.cases
                compared += 1
    assert compared


@settings(max_examples=150)
@given(
    st.lists(st.tuples(st.integers(0, 400), st.binary(max_size=4), st.integers(0, 9)), max_size=5)
)
def test_a_damaged_message_is_read_or_refused_and_always_has_a_reply(harm):
    data = siu(number=1, events={"In Room": "08:00"})
    for place, put, cut in harm:
        data = data[:place] + put + data[place + cut :]
    message = None
    try:
        message = Message(data)
        FieldMapping(Site()).read(message, Trigger.BOOKED, 0)
    except InputError:
        pass
    assert acknowledgement(Receipt(message, Verdict.ERROR)).count(b"\r") == 3
