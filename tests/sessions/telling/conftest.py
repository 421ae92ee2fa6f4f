import shlex

import pytest

from tests.sessions.telling.days import WARD_DAY


@pytest.fixture
def days(tmp_path):
    (tmp_path / "days").mkdir()
    return tmp_path / "days"


@pytest.fixture
def day(days):
    path = days / "2026-03-02.toml"
    path.write_text(WARD_DAY)
    return path


@pytest.fixture
def out(tmp_path):
    return tmp_path / "www" / "theatres"


@pytest.fixture
def record(cli, day):
    def run(*lines):
        for line in lines:
            outcome = cli("record", day, *shlex.split(line))
            assert outcome.code == 0, outcome.err

    return run
