import json
import shutil
import time
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from ortui._cli.main import main
from tests.builders import SAMPLES, SMALL_DAY

SHARED = Path(__file__).parents[2] / "shared"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_environment(tmp_path_factory, monkeypatch):
    home = tmp_path_factory.mktemp("home")
    values = {"XDG_CONFIG_HOME": home, "XDG_CACHE_HOME": home, "LC_ALL": "C.UTF-8", "TZ": "UTC"}
    for name, value in values.items():
        monkeypatch.setenv(name, str(value))
    monkeypatch.delenv("NO_COLOR", raising=False)
    time.tzset()


@pytest.fixture
def shared():
    if not (SHARED / "days" / "expected.json").exists():
        pytest.skip("the shared reference folder is not beside this checkout")
    return SHARED


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(each) for each in arguments])
        return Outcome(stopped.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def day_file(tmp_path):
    path = tmp_path / "day.toml"
    path.write_text(SMALL_DAY)
    return path


@pytest.fixture
def sample_file(tmp_path):
    return Path(shutil.copy(SAMPLES[0], tmp_path))
