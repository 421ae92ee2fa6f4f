"""constraints.txt pins everything that pyproject.toml asks for, at versions that it allows."""

import tomllib
from importlib.metadata import requires
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
RUN_TIME = PYPROJECT["project"]["dependencies"]
EXTRAS = PYPROJECT["project"]["optional-dependencies"]


def pinned_versions():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = (line.split("==") for line in lines if not line.startswith("#"))
    return {canonicalize_name(name): version for name, version in pins}


def unmet(requirements):
    """Those with no pin, or with a pin that they do not allow."""
    pins = pinned_versions()
    return [
        str(each)
        for each in requirements
        if (version := pins.get(canonicalize_name(each.name))) is None
        or version not in each.specifier
    ]


def with_indirect(texts):
    """These requirements and all that they need in turn, going by the installed packages."""
    waiting, seen = [Requirement(text) for text in texts], set()
    while waiting:
        if (parent := waiting.pop()) in seen:
            continue
        seen.add(parent)
        for child in map(Requirement, requires(parent.name) or ()):
            extras = ("", *parent.extras)
            if not child.marker or any(child.marker.evaluate({"extra": e}) for e in extras):
                waiting.append(child)
    return seen


def test_every_declared_dependency_is_pinned_within_its_range():
    declared = [*RUN_TIME, *PYPROJECT["build-system"]["requires"]]
    declared += [text for extra in EXTRAS.values() for text in extra]
    assert unmet(map(Requirement, declared)) == []


def test_indirect_dependencies_are_pinned_too():
    needed = with_indirect([*RUN_TIME, *EXTRAS["dev"]])
    assert "mdurl" in {each.name for each in needed}  # three levels down, under rich
    assert unmet(needed) == []


def test_textual_is_held_even_without_the_constraints():
    assert f"textual=={pinned_versions()['textual']}" in RUN_TIME
