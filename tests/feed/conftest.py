from contextlib import closing

import pytest

from ortui._feed.hl7.receipt import Verdict
from ortui._feed.hl7.receiver import MessageReceiver
from ortui._feed.merge.day_writers import DayWriters
from tests.feed.senders import Clock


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
