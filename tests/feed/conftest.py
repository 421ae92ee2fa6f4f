from contextlib import closing

import pytest

from ortui._feed.hl7.receipt import Verdict
from ortui._feed.hl7.receiver import MessageReceiver
from ortui._feed.merge.day_writers import DayWriters
from tests.feed.senders import Clock, text


@pytest.fixture
def folder(tmp_path):
    path = tmp_path / "days"
    path.mkdir()
    return path


@pytest.fixture
def receiver(folder):
    with closing(MessageReceiver(DayWriters(folder, clock=Clock("10:00")))) as opened:
        yield opened


@pytest.fixture
def hear(receiver):
    """Takes messages that must be accepted, and gives the words of the entries they made."""

    def run(*messages):
        receipts = [receiver.receive(message) for message in messages]
        assert [each.words for each in receipts if each.verdict != Verdict.ACCEPTED] == []
        return [entry.words for each in receipts for _, entry in each.changes]

    return run


@pytest.fixture
def sync(cli, folder, tmp_path):
    """Syncs these rows, and checks that doing so again adds nothing."""

    def run(*rows, more="", flags=()):
        path = tmp_path / "list.csv"
        path.write_text(text(*rows, more=more))
        result = cli("sync", folder, path, "--json", *flags)
        assert result.code == 0, result.err
        if not flags:
            assert cli("sync", folder, path, "--json").json["changes"] == []
        return result.json

    return run


@pytest.fixture
def sync_messages(cli, folder, tmp_path):
    """Runs sync on a file of these messages, with the real clock."""

    def run(*messages, flags=()):
        path = tmp_path / "messages.hl7"
        path.write_bytes(b"".join(messages))
        result = cli("sync", folder, path, *flags)
        assert result.code == 0, result.err
        return result

    return run
