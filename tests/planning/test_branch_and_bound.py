"""Our branch and bound and Lagrangian bound beside HiGHS, on days too large for brute force."""

import time

import numpy as np
import pytest

from ortui._domain.schedule.view import NamedView, view_of
from ortui._planning.whole_day.best_so_far import BestSoFar
from ortui._planning.whole_day.local_search import LocalSearch
from ortui._planning.whole_day.messages import Optimal
from ortui._planning.whole_day.mip import prover
from ortui._planning.whole_day.mip.formulation import formulate
from ortui._planning.whole_day.mip.highs_solver import solve
from ortui._planning.whole_day.mip.in_process import optimise_here
from ortui._planning.whole_day.mip.lagrangian_bound import LagrangianBound
from ortui._planning.whole_day.mip.schedule_tree import ScheduleTree
from ortui._planning.whole_day.problem import Limits, Problem
from tests.builders import random_day
from tests.scoring.wider_days import wider_day


def by_highs(problem):
    outcome = solve(formulate(problem, problem.choices()), 60, within=1e-9)
    assert outcome.conclusive
    return None if outcome.schedule is None else problem.rank(outcome.schedule)


@pytest.mark.parametrize("seed", range(12))
def test_the_prover_agrees_with_highs(seed, monkeypatch):
    for size in ("_SMALL", "_LARGE"):  # so that every stage runs
        monkeypatch.setattr(prover, size, 10)
    view = view_of(wider_day(seed, cases=7, rooms=3, step=(5, 15, 15)[seed % 3]), 540)
    limits = Limits(max_room_moves=seed % 3)
    expected = by_highs(Problem(view, limits))
    result = optimise_here(view, time_limit=60, limits=limits)
    assert result.status == ("optimal" if expected else "infeasible")
    if expected:
        assert result.score.total == pytest.approx(expected.total, abs=2e-6)
        assert len(result.rooms) == expected.room_moves


def test_the_lagrangian_bound_beats_the_relaxation_and_never_passes_the_optimum():
    raised = 0
    for seed in range(12):
        problem = Problem(view_of(random_day(seed, cases=9, rooms=4), NamedView.PLAN), Limits())
        if not (best := by_highs(problem)):
            continue
        tree = ScheduleTree(formulate(problem, problem.choices()), problem.rank)
        tree.step(np.inf)
        lagrangian = LagrangianBound(tree)
        while lagrangian.step(np.inf):
            pass
        assert tree.as_total(lagrangian.bound) <= best.total + 1e-6
        raised += lagrangian.bound > tree.root.bound + 0.05
    assert raised


def test_a_tree_that_runs_out_of_time_keeps_its_place():
    problem = Problem(view_of(random_day(1, cases=9, rooms=4), NamedView.PLAN), Limits())
    tree = ScheduleTree(formulate(problem, problem.choices()), problem.rank)
    assert not tree.step(time.monotonic()) and not tree.finished
    while tree.step(np.inf):
        pass
    assert tree.finished and tree.bound == pytest.approx(by_highs(problem).total, abs=0.01)


@pytest.mark.parametrize("seed", range(8))
def test_local_search_keeps_its_books_and_the_caps(seed):
    limits = Limits(max_moves=(None, 3)[seed % 2], max_room_moves=2)
    problem = Problem(view_of(wider_day(seed, cases=10), 500), limits)
    search, tables = LocalSearch(problem, seed), problem.tables
    for _ in range(40):
        search.step()
        assert np.array_equal(search.load, tables.load_of(search.starts))
        assert np.bincount(tables.owner[search.starts >= 0]).max() == 1
        assert search.best_rank == problem.rank(search.best)
        assert len(tables.new_rooms(search.starts)) <= limits.max_room_moves
        if limits.max_moves is not None:
            assert problem.changes(search.starts) <= limits.max_moves


def test_a_proven_total_is_optimal_even_if_ties_are_left():
    problem = Problem(view_of(random_day(1, cases=9, rooms=4), NamedView.PLAN), Limits())
    best_so_far = BestSoFar(problem, time.monotonic())
    best_so_far.send(solve(formulate(problem, problem.choices()), 60, within=1e-9).schedule)
    best_so_far.send(Optimal(best_so_far.search.best_rank.total, final=False))
    assert not best_so_far.finished and best_so_far.result().status == "optimal"
