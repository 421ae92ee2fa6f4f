"""The manual's commands, run in order, page by page."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from ortui._cli.main import COMMANDS
from tests.builders import SAMPLES
from tests.terminal import ORTUI, Terminal

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def commands(page):
    lines = (
        shlex.split(line, comments=True)
        for block in blocks(page, "sh")
        for line in block.splitlines()
    )
    return [words[1:] for words in lines if words and words[0] in ("ortui", "scripts/ortui")]


@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_the_commands_work(cli, page, tmp_path, monkeypatch):
    (tmp_path / "sample_days").mkdir()
    for path in SAMPLES[:3]:
        shutil.copy(path, tmp_path / "sample_days")
    monkeypatch.chdir(tmp_path)
    for words in commands(page):
        if words and words[0] in COMMANDS.keys() - {"live"}:
            found = cli(*words)
            assert found.code in ((0, 1) if words[0] in ("check", "optimise") else (0,)), found.err
            assert found.out
        else:
            with Terminal([*ORTUI, *words], cwd=tmp_path) as terminal:
                terminal.expect("? help")
                terminal.send("q")
                assert terminal.finish() == 0
    for code in blocks(page, "python"):
        exec(code, {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text()):
        assert (page.parent / target).exists(), target
