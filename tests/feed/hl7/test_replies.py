"""Acknowledgements, read back with the hl7 library's own parser."""

import hl7
import pytest

from ortui._feed.hl7.receipt import acknowledgement
from tests.builders import DATE
from tests.feed.senders import NEXT, only, siu, stored


@pytest.fixture
def reply(receiver):
    return lambda message: hl7.parse(acknowledgement(receiver.receive(message)).decode())


@pytest.mark.parametrize(
    ("version", "message_type", "error"),
    [
        ("2.1", "ACK", "ERR|SCH^1^9^102&Data type error&HL70357"),
        ("2.3", "ACK^S12", "ERR|SCH^1^9^102&Data type error&HL70357"),
        ("2.4", "ACK^S12^ACK", "ERR|SCH^1^9^102&Data type error&HL70357"),
        (
            "2.5.1",
            "ACK^S12^ACK",
            "ERR||SCH^1^9|102^Data type error^HL70357|E||||SCH-9: not a length.",
        ),
    ],
)
def test_a_reply_is_in_the_senders_version(reply, version, message_type, error):
    parsed = reply(siu(minutes="x").replace(b"|2.5", f"|{version}".encode()))
    assert (str(parsed.segment("MSH")[9]), str(parsed.segment("ERR"))) == (message_type, error)
    assert (parsed["MSA.1"], parsed["MSH.12"]) == ("AE", version)


def test_sender_and_receiver_change_places_with_their_components(reply):
    message = siu().replace(b"THEATRES|X|ORTUI|X", b"A^1.2^ISO|^B^L|C|D^\\F\\")
    header = reply(message.translate(bytes.maketrans(b"^", b"$"))).segment("MSH")
    assert [str(header[field]) for field in range(3, 7)] == ["C", "D^\\F\\", "A^1.2^ISO", "^B^L"]


@pytest.mark.parametrize("ending", ["toml", "journal"])
def test_a_broken_day_holds_up_no_other_and_loses_nothing(folder, receiver, hear, reply, ending):
    hear(siu(), siu(case="2"))
    path = folder / f"{DATE}.{ending}"
    whole = path.read_bytes()
    path.write_bytes(b"nonsense" * 100)
    messages = only("S15", sent="07:30"), siu("S13", "2", sent="07:31", planned="33:00")
    for message in (*messages, *messages, siu(case="3", planned="32:00")):
        assert reply(message)["MSA.1"] == "AA"
    assert [case.id for case in stored(folder, NEXT).merged.cases] == ["2", "3"]
    path.write_bytes(whole)
    receiver.catch_up()
    assert [(c.id, c.cancelled) for c in stored(folder).merged.cases] == [("9001", 450)]


def test_only_what_may_pass_is_to_be_sent_again(folder, receiver, reply, monkeypatch):
    (folder / "site.toml").write_text("nonsense")
    assert reply(siu())["MSA.1"] == "AR"
    (folder / "site.toml").unlink()
    monkeypatch.setattr("ortui._domain.model.day.MAX_CASES", 0)
    assert reply(siu())["MSA.1"] == "AE" and receiver.ledger.pending() == []
