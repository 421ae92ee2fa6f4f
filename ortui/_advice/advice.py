"""The advice: the search, for the moves that are due now."""

from functools import cached_property

import numpy as np

from ortui._advice.explain import hints
from ortui._advice.explain.advised_instructions import instructions_for
from ortui._advice.explain.hints import MoveHint
from ortui._advice.explain.instructions import Instruction
from ortui._advice.explain.stand_ins import StandIn, stand_ins
from ortui._advice.forecast.expected_times import ExpectedTimes
from ortui._advice.forecast.past_days import ForecastBasis
from ortui._advice.search.candidate_moves import CHECK_EVERY
from ortui._advice.search.judge import AdviceInputs, Judge, Plan
from ortui._advice.search.moves import Moves, excluding
from ortui._advice.search.provisional_rooms import placed_later
from ortui._advice.search.scope import A_GLANCE, Scope
from ortui._advice.search.search import Search
from ortui._domain.model.clock import round_up
from ortui._domain.schedule.view import View, view_of

MOST_INSTRUCTIONS = 3
CALL_WEIGHT_AT_OPENING = 3.5
CALL_WEIGHT_AT_CLOSING = 1.2
"""Advice interrupts, so it needs a larger gain than a plan that was asked for. That is most so
early in the day, when a move rests on much that is unknown, and could still be made later."""
MOST_CHECKS = 3


def due_now(view: View) -> Scope:
    weights = [CALL_WEIGHT_AT_OPENING, CALL_WEIGHT_AT_CLOSING]
    weight = float(np.interp(view.now, [view.day.opens, view.day.closes], weights))
    return Scope(MOST_INSTRUCTIONS, call_weight=weight, due_only=True, places_new_cases=True)


def check_times(view: View) -> list[int]:
    """The latest few minutes at which the day was looked at: news, then each CHECK_EVERY."""
    times: list[int | None] = []
    for case in view.day.cases:
        times += [case.arrived, case.actual_start, case.actual_end, case.cancelled]
        times += [case.closing, case.no_bed, case.sent_for, case.in_holding]
        times += [time for block in case.blocks for time in (block.since, block.until)]
    news = max((time for time in times if time is not None and time <= view.now), default=0)
    since = range(round_up(news + 1, CHECK_EVERY), view.now + 1, CHECK_EVERY)
    return [news, *since][-MOST_CHECKS:]


def advise(view: View, inputs: AdviceInputs, *, afresh: bool = False) -> "Advice":
    """Work out what to do in this view.

    Unless `afresh`, it is the advice of the latest check for as long as that stands, so that it
    does not change from minute to minute.
    """
    later = placed_later(view)
    judge = Judge(view, inputs, later)
    search = Search(judge, due_now(view))
    check = check_times(view)[-1]
    if check < view.now and not (afresh or search.too_large):
        view_then = view_of(view.day, check)
        then = _best_due(Search(Judge(view_then, inputs, later), due_now(view_then)))
        if standing := _if_it_stands(search, then.moves, then.minutes_late):
            return Advice(judge, standing)
    return Advice(judge, _best_due(search))


def _best_due(search: Search) -> Plan:
    """An elective puts nobody back now, if a move that is not due yet would serve it better."""
    judge, best = search.judge, search.run()
    for name in [move.case for move in best.moves]:
        is_optional = name not in judge.planner.to_place and not judge.view.day.case(name).emergency
        if not (is_optional and best.losers_price):
            continue
        without = judge.plan(excluding(best.moves, name))
        if without and without.losers_price < best.losers_price and search.is_safe(without):
            scope = Scope(cap=1, budget=A_GLANCE, cases=frozenset([name]))
            deferred = Search(judge, scope, without).run()
            if deferred.beats(best) and without.minutes_late <= best.minutes_late:
                best = without
    return best


def _if_it_stands(search: Search, moves: Moves, late_then: int) -> Plan | None:
    judge, planner = search.judge, search.judge.planner
    standing = tuple(filter(planner.changes_anything, moves))
    only_placings = tuple(move for move in standing if move.case in planner.to_place)
    search.plans([standing, only_placings])
    plan = judge.plan(standing)
    if plan is None or (plan.minutes_late and not late_then) or not search.is_safe(plan):
        return None
    placings = judge.plan(only_placings)
    earns_its_calls = placings in (None, plan) or search.beats(plan, placings or plan)
    return plan if earns_its_calls else None


class Advice:
    """Each part is worked out when first read, since a simulation needs only the instructions."""

    def __init__(self, judge: Judge, plan: Plan) -> None:
        self.judge = judge
        self.plan = plan

    @cached_property
    def instructions(self) -> tuple[Instruction, ...]:
        return instructions_for(self.judge, self.plan)

    @property
    def basis(self) -> ForecastBasis:
        return self.judge.forecast.futures.basis

    @property
    def expected(self) -> ExpectedTimes:
        """If nothing is changed."""
        return self.judge.present.times

    @property
    def followed(self) -> ExpectedTimes:
        """If every instruction is followed."""
        return self.plan.times

    @cached_property
    def whole_plan(self) -> Plan:
        """With a move that is not due yet, if one would clearly help; otherwise `plan`."""
        return hints.with_what_can_wait(self.judge, self.plan)

    @cached_property
    def stand_ins(self) -> list[StandIn]:
        """Who could go instead of each blocked case."""
        return list(stand_ins(self.judge, self.plan))

    @cached_property
    def hints(self) -> list[MoveHint]:
        """Who could take a blocked case's turn, and moves that would help but are not advised."""
        judge = self.judge
        found = [MoveHint(each.blocked.room, each.words) for each in self.stand_ins if each.due]
        found += [hints.place_later_hint(judge.view, name) for name in sorted(judge.planner.later)]
        found += hints.later_hints(judge, self.plan, self.whole_plan)
        if judge.inputs.room_moves.electives:
            found += hints.timely_barred_hints(judge, self.plan)
        return found
