"""The board in a real pseudo-terminal, and over a real SSH connection."""

import getpass
import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import termios

import pytest

from ortui._storage.days.day_store import DayStore
from tests.builders import SAMPLES
from tests.processes import children_of, is_running, wait_for
from tests.terminal import ORTUI, Terminal

SSHD = shutil.which("sshd", path=f"{os.environ['PATH']}:/usr/sbin")


def live(day_file, *flags, **options):
    return Terminal([*ORTUI, "live", day_file, "--at", "9:00", *flags], **options)


def test_a_hang_up_loses_nothing(day_file):
    with live(day_file) as terminal:
        terminal.expect("OR1")
        terminal.send("s805\r", "C1 started at 08:05")
        terminal.hang_up()
        assert terminal.process.wait(30) == 0
    with live(day_file) as terminal:
        terminal.expect("OR1: running")


@pytest.mark.parametrize("ending", ["end of input", "hang-up", "terminate"])
def test_the_board_and_its_solvers_end_with_the_connection(ending):
    with Terminal(
        [*ORTUI, SAMPLES[0], "--at", "7:00", "--step", "1"], controlling=ending != "end of input"
    ) as terminal:
        terminal.expect("OR1")
        terminal.send("ob")
        terminal.until(lambda: len(children_of(terminal.process.pid)) >= 2)
        solvers = children_of(terminal.process.pid)
        terminal.process.terminate() if ending == "terminate" else terminal.hang_up()
        assert (terminal.finish() if ending == "terminate" else terminal.process.wait(30)) == 0
        wait_for(lambda: not any(map(is_running, solvers)))


def test_a_solver_crash_leaves_the_board_running():
    with Terminal([*ORTUI, SAMPLES[0], "--at", "7:00", "--step", "1"]) as terminal:
        terminal.expect("OR1")
        terminal.send("ob", "Optimising: best")
        for child in children_of(terminal.process.pid):
            os.kill(child, signal.SIGKILL)
        terminal.expect("stopped unexpectedly")
        terminal.send("q.", "07:05")


def test_ctrl_c_keeps_the_best_and_then_quits():
    with Terminal([*ORTUI, SAMPLES[0], "--at", "7:00", "--step", "1"]) as terminal:
        terminal.expect("OR1")
        terminal.send("ob", "Optimising: best")
        terminal.send("\x03", "enter apply")
        terminal.send("\x03")
        assert terminal.finish() == 0


def test_resizing_and_stray_bytes(day_file):
    with live(day_file) as terminal:
        terminal.expect("OR1")
        terminal.resize(30, 8)
        terminal.expect("40x12")
        terminal.resize(200, 50)
        terminal.expect("Costs")
        terminal.send(b"\xff\xe9j", ">OR2")
        terminal.send("q")
        assert terminal.finish() == 0


def test_escape_is_not_lost_in_a_burst(day_file):
    with live(day_file) as terminal:
        terminal.expect("OR1")
        terminal.send("s805\x1b\r\x1b\x1b[Bs835\r", "C3 started at 08:35")
    assert len(DayStore(day_file).read().entries) == 1


def test_a_paste_fills_a_field_and_is_never_taken_for_keys(day_file):
    with live(day_file) as terminal:
        terminal.expect("OR1")
        terminal.send("\x1b[200~s\rq\x1b[201~jx\x1b[200~no\x07 bed\x1b[201~\r")
        terminal.expect("C3 cancelled")
    (entry,) = DayStore(day_file).read().entries
    assert "no bed" in " ".join(entry.words.split())


def test_a_wall_display_follows_the_others(cli, day_file):
    with live(day_file, "--read-only") as terminal:
        terminal.expect("read-only")
        cli("record", day_file, "start", "C1", "--at", "0810")
        terminal.expect("OR1: running")
        terminal.send("e", "This board is read-only")


@pytest.mark.parametrize(
    ("flags", "environment"),
    [(["--ascii"], {}), ([], {"LC_ALL": "C"}), ([], {"LC_ALL": "", "LC_CTYPE": "", "LANG": "C"})],
)
def test_ascii_means_no_byte_above_127(flags, environment):
    with Terminal([*ORTUI, "--at", "11:00", *flags], controlling=False, **environment) as terminal:
        terminal.expect("OR10")
        for keys, then in (
            ("jjj\r", "Expected cost"),
            ("b", "Option 1"),
            ("q?", "Everywhere"),
            ("qw", "What-if"),
            ("qd", "Pick a day"),
        ):
            terminal.send(keys, then)
        assert terminal.raw.isascii()


@pytest.mark.parametrize(
    ("environment", "forbidden"),
    [
        ({"NO_COLOR": "1"}, rb"[\[;](3[0-8]|4[0-8]|9\d|10\d)(;[\d;]*)?m"),
        ({"TERM": "xterm"}, rb"[34]8;[25];"),
    ],
)
def test_no_more_colour_than_was_asked_for(environment, forbidden):
    with Terminal([*ORTUI, "--at", "11:00", "--no-mouse"], **environment) as terminal:
        terminal.expect("? help")
        assert not re.search(forbidden, terminal.raw) and b"?1000h" not in terminal.raw


def test_a_crash_restores_the_terminal_and_shows_no_case(day_file):
    faulty = (
        "from ortui._tui.screens.board.board import Board; from ortui._cli.main import main;"
        "Board.do_figures = lambda self: {}[self.slot.case.procedure]; main()"
    )
    with Terminal([sys.executable, "-c", faulty, day_file]) as terminal:
        terminal.expect("Knee")
        terminal.send("f")
        assert terminal.finish() == 70
        _, restored, after = terminal.raw.rpartition(b"\x1b[?1049l")
        assert restored and b"KeyError" in after and b"Knee" not in after
        assert termios.tcgetattr(terminal.master)[3] & termios.ECHO


@pytest.fixture
def ssh(tmp_path):
    """The command that reaches an sshd of this test's own, on loopback."""
    if not (SSHD and shutil.which("ssh")):
        pytest.skip("openssh-server is not installed")
    if os.geteuid() == 0:
        os.makedirs("/run/sshd", exist_ok=True)
    for name in ("host", "user"):
        subprocess.run(
            ["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", tmp_path / name], check=True
        )
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    (tmp_path / "sshd_config").write_text(
        f"ListenAddress 127.0.0.1:{port}\nHostKey {tmp_path}/host\nPidFile none\nStrictModes no\n"
        f"AuthorizedKeysFile {tmp_path}/user.pub\nAuthenticationMethods publickey\nUsePAM no\n"
    )
    (tmp_path / "known").write_text(f"[127.0.0.1]:{port} {(tmp_path / 'host.pub').read_text()}")
    with subprocess.Popen(
        [SSHD, "-D", "-e", "-f", tmp_path / "sshd_config"], stderr=subprocess.PIPE
    ) as server:
        try:
            assert any(b"listening" in line for line in server.stderr)
            options = [
                f"-oUserKnownHostsFile={tmp_path}/known",
                "-oBatchMode=yes",
                "-oIdentityAgent=none",
            ]
            yield [
                "ssh",
                "-tt",
                "-F",
                "none",
                *options,
                "-i",
                tmp_path / "user",
                "-p",
                port,
                f"{getpass.getuser()}@127.0.0.1",
            ]
        finally:
            server.terminate()


def test_a_whole_day_over_ssh(ssh, cli, day_file, tmp_path):
    own = ["env", f"XDG_CONFIG_HOME={tmp_path}", "TZ=UTC"]
    command = [*ssh, shlex.join([*own, *ORTUI, "live", str(day_file), "--at", "14:00"])]
    with Terminal(command, TERM="xterm") as terminal:
        terminal.expect("OR2")
        terminal.send("s800\re9.10\r", "C1 ended at 09:10")
        terminal.send("js8:30\rm30\r", "C3 needs 30 more")
        terminal.send("E40" + "\t" * 10 + "OR1\tOR1\t\t1000\r", "Where to put E04")
        terminal.send("q", "s start")
    with Terminal(command, TERM="xterm") as terminal:  # the line dropped
        terminal.expect("!E04")
        terminal.send("ob", "Optimal")
        terminal.send("qw.\r", "Whom to tell")
        terminal.send("s1005\re1100\rs1110\re1230\r", "ended at 12:30")
        terminal.send("je1300\r", "C3 ended at 13:00")
        terminal.send("q")
        assert terminal.finish() == 0
    assert len(DayStore(day_file).read().entries) == 11
    starts = cli("check", day_file, "--at", "realised", "--json").json["starts"]
    assert sorted(starts.values()) == ["08:00", "08:30", "10:05", "11:10"]
