"""The listener, driven over loopback."""

import shutil
import signal
import ssl
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ortui._domain.errors import InputError
from ortui._feed.hl7.listener_access import ListenerAccess, networks, tls_context
from ortui._feed.hl7.mllp import Frames, exchange, framed
from ortui._storage.feed_status import read_status
from tests.builders import DATE
from tests.feed.senders import (
    connect,
    listener_process,
    listening,
    only,
    send,
    siu,
    stored,
    verdict,
)
from tests.terminal import ORTUI, Terminal

MLLP_SEND = Path(sys.executable).with_name("mllp_send")


def mllp_send(port, path):
    command = [MLLP_SEND, "--loose", "--file", path, "--port", str(port), "127.0.0.1"]
    return subprocess.run(command, capture_output=True, timeout=30, check=True).stdout


def is_closed(connection):
    try:
        return connection.recv(100) == b""
    except ConnectionError:
        return True


def replies(connection, wanted):
    frames, found = Frames(), []
    while len(found) < wanted:
        data = connection.recv(4096)
        assert data
        found += frames.feed(data)
    return found


@given(st.lists(st.binary(max_size=8).map(bytes.hex).map(str.encode), max_size=4), st.data())
def test_frames_come_out_whole_wherever_the_stream_is_cut(messages, data):
    stream = b"noise\x1c" + b"\n".join(map(framed, messages))
    cuts = sorted(data.draw(st.lists(st.integers(0, len(stream)), max_size=8)))
    frames = Frames()
    pieces = (stream[a:b] for a, b in zip([0, *cuts], [*cuts, len(stream)], strict=True))
    assert [message for piece in pieces for message in frames.feed(piece)] == messages


def test_split_and_joined_frames_are_each_stored_before_their_reply(folder):
    with listening(folder) as port, connect(port) as connection:
        for byte in framed(siu(case="1", number="first")):
            connection.sendall(bytes([byte]))
        assert b"\rMSA|AA|first\r" in replies(connection, 1)[0]
        assert len(stored(folder).merged.cases) == 1
        connection.sendall(b"\x0bMSH|given up" + framed(siu(case="2")) + framed(siu(case="3")))
        assert list(map(verdict, replies(connection, 2))) == ["AA", "AA"]
        assert len(stored(folder).merged.cases) == 3


def test_each_line_end_and_character_set(folder):
    sets = [("", "utf-8"), ("", "latin-1"), ("8859/1", "latin-1"), ("UNICODE UTF-8", "utf-8")]
    sets += [("ASCII", "cp1252"), ("8859/2", "iso8859-2")]
    messages = [
        siu(case=f"{k}-{n}", procedure="Côté", header_tail=f"||||||{name}")
        .decode()
        .replace("\r", end)
        .encode(encoding)
        for k, (name, encoding) in enumerate(sets)
        for n, end in enumerate(("\r", "\n", "\r\n"))
    ]
    with listening(folder) as port:
        assert set(map(verdict, send(port, *messages))) == {"AA"}
    cases = stored(folder).merged.cases
    assert [(c.procedure, c.surgeon) for c in cases] == [("Côté", "S1")] * 18


def test_replies(folder):
    with listening(folder) as port:
        found = send(
            port,
            siu(number="a\\F\\b", header_tail="|||AL|NE"),
            siu(case="", header_tail="|||AL"),
            siu(case=""),
            b"hello",
            b"",
            siu().replace(b"SIU^S12", b"ADT^A01"),
            siu("S18"),
            siu(more=["NTE|" + "x" * 1_000_000], number="big"),
            siu(more=["ZZZ" + "|^" * 100_000]),
            siu(case="2"),
        )
    assert " ".join(map(verdict, found)) == "CA CE AE AE AE AA AA AE AE AA"
    assert found[0].startswith(b"MSH|^~\\&|ORTUI|X|THEATRES|X|") and b"|CA|a\\F\\b\r" in found[0]
    assert b"|big|the message is larger than the limit of 1 MB" in found[7]
    assert [case.id for case in stored(folder).merged.cases] == ["9001", "2"]


def test_nothing_of_the_patient_is_stored_logged_or_echoed(folder):
    private = ["PID|1||SECRET||SECRET^\\Q", "NTE|1||SECRET", "OBX|1|TX|Note||SECRET", "SECRET"]
    with listener_process(folder, "--verbose") as (process, port):
        found = send(
            port,
            siu(more=private),
            siu(case="2", more=private, minutes="SECRET", number="bad"),
            "\r".join(private).encode(),
        )
        process.send_signal(signal.SIGTERM)
        out, log = process.communicate(timeout=20)
    assert process.returncode == 0 and list(map(verdict, found)) == ["AA", "AE", "AE"]
    assert b"Refused message bad: SCH-9" in log and b"9001 booked" in log
    everything = [out, log, *found, *(path.read_bytes() for path in folder.iterdir())]
    assert not any(b"SECRET" in each for each in everything)
    assert len(read_status(folder).refusals) == 2
    assert all(path.stat().st_mode & 0o007 == 0 for path in folder.iterdir())


def test_an_independent_sender(folder, tmp_path):
    path = tmp_path / "messages.hl7"
    path.write_bytes((siu() + only("S14", events={"In Room": "08:04"})).replace(b"\r", b"\n"))
    with listening(folder) as port:
        assert mllp_send(port, path).count(b"MSA|AA|") == 2
    assert stored(folder).merged.case("9001").actual_start == 484


def test_the_shared_samples(folder, shared):
    with listening(folder) as port:
        assert mllp_send(port, shared / "feed" / "one-case.hl7").count(b"MSA|AA|") == 4
        case = stored(folder).merged.case("9001")
        assert (case.room, case.planned, case.expected) == ("OR 2", 510, 90)
        assert (case.actual_start, case.actual_end, case.procedure) == (514, 611, "Knee & hip")
        states = []
        for trigger in ("S12", "S13", "S14", "S15", "S17", "S26"):
            path = shared / "feed" / "microsoft" / f"SIU-{trigger}-01.hl7"
            assert verdict(*send(port, path.read_bytes())) == "AA"
            cases = stored(folder, DATE.replace(2021, 9, 24)).merged.cases
            states += [
                [(c.id, c.room, c.reference, c.expected, c.cancelled is not None) for c in cases]
            ]
    booked = ("36996", "Room01", 7 * 60 + 15, 50, False)
    moved, cancelled = ("36996", "Room02", *booked[2:]), (*booked[:4], True)
    assert states == [[booked], [booked], [moved], [cancelled], [], []]


def test_connections_and_idle_time_are_limited(folder):
    with listening(folder, max_connections=1, idle=0.5) as port:
        with connect(port) as first, connect(port) as second:
            assert is_closed(second)
            first.sendall(b"\x0bMSH")
            assert is_closed(first)
        assert verdict(*send(port, siu())) == "AA"
    assert "1 are open already" in read_status(folder).refusals[0].words


def test_only_allowed_senders_are_heard(folder):
    with listening(folder, allowed=networks(["127.0.0.2"])) as port, connect(port) as connection:
        assert is_closed(connection)
    with listening(folder, allowed=networks(["127.0.0.2, 127.0.0.0/30"])) as port:
        assert verdict(*send(port, siu())) == "AA"


def test_another_address_than_loopback_needs_a_list_of_senders():
    """These are only settings: no socket is opened."""
    assert (ListenerAccess().host, ListenerAccess().port) == ("127.0.0.1", 2575)
    for host in ("0.0.0.0", "::"):
        with pytest.raises(InputError, match="--allow"):
            ListenerAccess(host)
    assert ListenerAccess("::", allowed=networks(["127.0.0.1"])).admits("::ffff:127.0.0.1")
    with pytest.raises(InputError, match="anyone"):
        networks(["0.0.0.0/0"])


def test_a_port_in_use_is_explained(folder, cli):
    with listening(folder) as port:
        found = cli("listen", folder, "--port", port)
    assert found.code == 2 and "another listener" in found.err


@pytest.mark.skipif(not shutil.which("openssl"), reason="it needs openssl to make certificates")
def test_tls_with_client_certificates(folder, tmp_path):
    for name in ("server", "client", "stranger"):
        command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1"
        flags = f"-subj /CN={name} -addext subjectAltName=IP:127.0.0.1"
        files = ["-keyout", tmp_path / f"{name}.key", "-out", tmp_path / f"{name}.pem"]
        subprocess.run([*command.split(), *flags.split(), *files], check=True, capture_output=True)

    def secured(port, name):
        context = ssl.create_default_context(cafile=tmp_path / "server.pem")
        if name:
            context.load_cert_chain(tmp_path / f"{name}.pem", tmp_path / f"{name}.key")
        with context.wrap_socket(connect(port), server_hostname="127.0.0.1") as connection:
            return exchange(connection, siu(case=name or "nobody"))

    tls = tls_context(tmp_path / "server.pem", tmp_path / "server.key", tmp_path / "client.pem")
    with listening(folder, tls=tls) as port:
        for refused in (None, "stranger"):
            with pytest.raises(OSError):
                secured(port, refused)
        with pytest.raises(OSError):
            send(port, siu(case="plain"))
        assert verdict(secured(port, "client")) == "AA"
    assert [case.id for case in stored(folder).merged.cases] == ["client"]
    with pytest.raises(InputError, match="matching key"):
        tls_context(tmp_path / "server.pem", tmp_path / "client.key", None)


def test_a_fault_of_our_own_does_not_stop_the_listener(folder, monkeypatch):
    with listening(folder) as port:
        with monkeypatch.context() as patched:
            patched.setattr("ortui._feed.hl7.receiver._digest", lambda message, news: int("SECRET"))
            assert list(map(verdict, send(port, *[siu()] * 2))) == ["AR", "AE"]
        assert verdict(*send(port, siu())) == "AA"
    [refusal] = read_status(folder).refusals
    assert "ValueError" in refusal.words and "SECRET" not in refusal.words


def test_the_board_starts_without_the_feed():
    code = (
        "import sys, ortui._cli.main, ortui._sessions.live, ortui._tui.launch\n"
        "print([name for name in sys.modules if name.startswith(('hl7', 'ortui._feed'))])"
    )
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b"[]"


def test_the_demo_plays_a_day_into_a_board():
    with Terminal([*ORTUI, "demo", "--at", "9:00", "--speed", "600"], size=(120, 40)) as terminal:
        terminal.expect("Record system: ")
        terminal.send("q")
        assert terminal.finish() == 0
