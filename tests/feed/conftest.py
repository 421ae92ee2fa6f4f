from contextlib import closing

import pytest

from ortui._feed.day_writers import DayWriters
from ortui._feed.hl7.intake import Intake
from tests.feed.senders import Clock


@pytest.fixture
def folder(tmp_path):
    path = tmp_path / "days"
    path.mkdir()
    return path


@pytest.fixture
def intake(folder):
    with closing(Intake(DayWriters(folder, clock=Clock("10:00")))) as opened:
        yield opened


@pytest.fixture
def hear(intake):
    """Takes messages that must be accepted, and gives the words of the entries they made."""

    def run(*messages):
        outcomes = [intake.take(message) for message in messages]
        assert [each.words for each in outcomes if each.verdict != "A"] == []
        return [entry.words for each in outcomes for _, entry in each.changes]

    return run
