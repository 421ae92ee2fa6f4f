"""Values from an independent implementation of the model."""

import json

import pytest

from ortui._domain.model.site import Site
from ortui._domain.schedule.view import parse_at, view_of
from ortui._planning.one_room.options import room_options
from ortui._planning.whole_day.problem import Limits
from ortui._planning.whole_day.search import optimise
from ortui._scoring.score import score
from ortui._storage.days.day_file import read_day
from ortui._storage.sites.site_file import read_site


def entries(shared, kind, folder="days", at=None):
    """Each expected result of a kind, with its view: all of them, or those `at` one time."""
    expected = json.loads((shared / folder / "expected.json").read_text())[kind]
    expected = [entry for entry in expected if at in (None, entry["at"])]
    assert expected
    for entry in expected:
        day = read_day(shared / folder / entry["day"])
        day = day.with_site(timing={"step": entry["step"]}) if "step" in entry else day
        yield entry, view_of(day, parse_at(entry["at"]))


def close(value):
    return pytest.approx(value, abs=1e-5)


def test_defaults_are_the_reference_site(shared):
    assert read_site(shared / "site.toml") == Site()


@pytest.mark.parametrize("folder", ["days", "wider"])
def test_every_check(shared, folder):
    for entry, view in entries(shared, "check", folder):
        scored = score(view)
        assert (scored.total, scored.counts) == (close(entry["total"]), entry["violations"]), entry
        assert scored.penalties == close(entry["penalties"]), entry


@pytest.mark.parametrize("folder", ["days", "wider"])
def test_every_set_of_options(shared, folder):
    for entry, view in entries(shared, "options", folder):
        options = [each.to_json() for each in room_options(view, entry["room"]).options]
        assert len(options) == len(entry["options"]), entry
        for ours, theirs in zip(options, entry["options"], strict=True):
            assert ours["total"] == close(theirs["total"]), entry
            assert theirs["starts"].items() <= ours["starts"].items(), entry


@pytest.mark.parametrize(
    "at", ["14:00", *(pytest.param(at, marks=pytest.mark.slow) for at in ("12:00", "10:00"))]
)
def test_whole_day_optima(shared, at):
    for entry, view in entries(shared, "optimise", at=at):
        result = optimise(view, time_limit=120 if entry["proven"] else 10)
        if entry["total"] is None:
            assert result.status == "infeasible", entry
        elif entry["proven"]:
            assert (result.status, result.score.total) == ("optimal", close(entry["total"])), entry
        else:
            assert result.feasible and result.score.total <= entry["total"] + 1e-5, entry


@pytest.mark.parametrize("at", ["14:00", pytest.param("12:00", marks=pytest.mark.slow)])
def test_whole_day_optima_with_equipment(shared, at):
    for entry, view in entries(shared, "optimise", "wider", at):
        result = optimise(view, time_limit=120)
        if entry["total"] is None:
            assert result.status == "infeasible", entry
        else:
            assert (result.status, result.score.total) == ("optimal", close(entry["total"])), entry


def test_optima_with_one_room_move(shared):
    for entry, view in entries(shared, "one_room_move", "wider"):
        result = optimise(view, time_limit=120, limits=Limits(max_room_moves=1))
        assert (result.status, result.score.total) == ("optimal", close(entry["total"])), entry
        assert len(result.rooms) == 1
