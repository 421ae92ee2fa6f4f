import json
import os
import signal
import subprocess
import threading
from itertools import product
from math import prod

import pytest

from benchmarks.baselines.enumeration import soonest
from ortui._domain.decisions import changes, movement
from ortui._domain.view import Named, view_of
from ortui._files.day_file import read_day
from ortui._planning.whole_day import child, search
from ortui._planning.whole_day.mip.formulation import formulate
from ortui._planning.whole_day.mip.highs import solve
from ortui._planning.whole_day.mip.in_process import optimise_here
from ortui._planning.whole_day.problem import Limits, Problem
from ortui._planning.whole_day.room_bounds import room_bounds
from ortui._planning.whole_day.search import optimise
from ortui._reports.words import infeasible
from ortui._scoring.score import score, score_all
from tests.builders import SAMPLES, case, day, random_day
from tests.processes import children_of, is_running, wait_for
from tests.terminal import ORTUI


def offers(view, slot, cancel):
    """Straight from the model."""
    timing, low = view.site.timing, max(soonest(view, slot), view.free[slot.case.room])
    if slot.case.pinned and slot.start is not None:
        return [slot.start] * (slot.start >= low)
    high = max(low, view.day.room(slot.case.room).close) + timing.search_window
    starts = {*range(0, high + 1, timing.step), slot.position, slot.case.reference}
    return [start for start in starts if start >= low] + [None] * (cancel and slot.cancellable)


def tiny(seed):
    found = random_day(seed, cases=7, rooms=2 + seed % 2, step=30)
    limits = Limits(seed % 5 > 0, 1 if seed % 7 == 0 else None)
    for at in (Named.PLAN, *range(480, 720, 10)):
        view = view_of(found, at)
        each = {s.id: offers(view, s, limits.cancel) for s in view.slots.values() if not s.fixed}
        if prod(map(len, each.values())) <= 2500:
            schedules = [dict(zip(each, starts, strict=True)) for starts in product(*each.values())]
            scores = (s for s in score_all(view, schedules) if not s.blocking)
            most = limits.max_moves or 99
            return view, limits, [s for s in scores if len(changes(view, s.starts)) <= most]
    raise AssertionError("no view is small enough")


@pytest.mark.parametrize("seed", range(70))
def test_highs_the_scorer_and_brute_force_agree(seed):
    view, limits, feasible = tiny(seed)
    problem = Problem(view, limits)
    starts = formulate(problem, problem.choices())
    bare, result = solve(starts, 60), optimise_here(view, time_limit=60, limits=limits)
    assert bare.settled
    if not feasible:
        assert (bare.schedule, result.status) == (None, "infeasible")
        return
    best = pytest.approx(
        min((round(s.total, 6), movement(view, s.starts)) for s in feasible), abs=2e-6
    )
    for found in (score(view, problem.tables.decode(bare.schedule)), result.score):
        assert (found.total, movement(view, found.starts)) == best
    assert result.status == "optimal"
    assert 0 <= result.score.total - bare.bound + 1e-6 <= starts.quantum
    choices = problem.choices()
    bounds = room_bounds(problem, choices)
    for each in feasible[:: len(feasible) // 40 + 1]:
        encoded = problem.tables.encode(each.starts)
        for number, options in choices.items():
            assert bounds.with_choice[number][options == encoded[number]] <= each.total + 1e-6


@pytest.mark.parametrize("seed", range(100, 112))
def test_the_child_processes_find_the_same_optimum(seed):
    view = view_of(random_day(seed, cases=8), 500)
    here, there = optimise_here(view, time_limit=60), optimise(view)
    assert here.status == there.status
    assert not here.feasible or here.score.total == pytest.approx(there.score.total)


def test_an_infeasible_day_names_its_cases_and_rule():
    urgent = [
        case(f"E{k}", arrived="08:00", deadline="08:10", room=room) for k, room in enumerate("AB")
    ]
    view = view_of(day(*urgent, case("E9", arrived="08:00", room="C"), anaesthetist="X"), 480)
    result = optimise(view)
    assert (result.status, result.cause.cases) == ("infeasible", ("E0", "E1"))
    assert "anaesthetist X and the deadlines" in infeasible(view, result.cause)
    assert result.score.fallback_rank[:2] == (0, 2)  # both inductions clash, and both reversals


def test_priorities_with_many_decimals_are_still_proven():
    odd = {"patient": 0.0123457, "ward": 1 / 3, "recovery": 0.77771}
    view = view_of(read_day(SAMPLES[1]).with_site(priorities=odd, timing={"step": 15}), 720)
    assert optimise_here(view, time_limit=60).status == "optimal"


def test_a_feasible_schedule_in_force_is_never_made_worse():
    dropped = case("E", arrived="09:00", cancelled="09:30")
    found = day(
        case("1", "08:00", 300, actual_start="08:00", actual_end="13:00", pinned=True),
        dropped,
        penalties={"cancellation": 0.1},
    )
    result = optimise(view_of(found, Named.HINDSIGHT))
    assert result.score.starts == result.current.starts


@pytest.fixture
def hard():
    return view_of(read_day(SAMPLES[0]), Named.HINDSIGHT)


def test_stopping_keeps_the_best_so_far(hard):
    stop, seen = threading.Event(), []

    def watch(progress):
        seen.append(progress)
        if progress.feasible and progress.bound:
            stop.set()

    result = optimise(hard, time_limit=600, stop=stop, on_progress=watch)
    assert result.status == "feasible"
    assert result.bound < result.score.total <= seen[-1].total + 1e-6


def test_a_solver_crash_gives_the_best_so_far_and_a_message(hard, monkeypatch):
    children = []
    monkeypatch.setattr(search, "take", lambda: children.append(child.Child()) or children[-1])
    result = optimise(
        hard, time_limit=600, on_progress=lambda p: p.feasible and children[0].process.kill()
    )
    assert "stopped unexpectedly" in result.trouble
    assert result.status == "feasible"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_no_solver_outlives_the_command(number):
    command = [*ORTUI, "optimise", SAMPLES[0], "--at", "hindsight", "--json", "--time-limit", "600"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        wait_for(lambda: len(children_of(process.pid)) == 2)
        solvers = children_of(process.pid)
        os.kill(process.pid, number)
        printed = process.stdout.read()
    wait_for(lambda: not any(map(is_running, solvers)))
    if number == signal.SIGINT:
        assert json.loads(printed)["status"] in ("feasible", "unknown")
