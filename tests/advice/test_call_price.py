"""What a plan pays for its calls, besides what it costs the stakeholders."""

import pytest

from ortui._advice.search.call_price import PUT_BACK_HOUR
from ortui._advice.search.judge import AdviceInputs, Judge
from ortui._advice.search.moves import Move
from ortui._domain.schedule.view import view_of
from tests.advice.days import grouped
from tests.builders import case, day


def judge_with(newcomer, level="normal"):
    """Room B's patient is about to start, and room A has one who could go ahead of them."""
    running = case("1", "08:00", 300, actual_start="08:00")
    made = grouped(day(running, newcomer, case("3", "09:00", 30, "B")))
    return Judge(view_of(made.with_site(advice={"level": level}), 535), AdviceInputs())


def ahead_in_b(judge):
    plan = judge.plan((Move("2", "B", after=None, not_before=0),))
    return plan, plan.times.start("3") - judge.present.times.start("3")


@pytest.mark.parametrize(("level", "times"), [("normal", 1), ("quiet", 3)])
def test_a_patient_who_is_put_back_is_paid_for_by_the_hour(level, times):
    plan, loss = ahead_in_b(judge_with(case("2", "08:30", 120), level))
    assert loss > 100
    assert plan.losers_price == pytest.approx(times * PUT_BACK_HOUR * (loss - 15) / 60)
    assert plan.calls == plan.instructions_price + plan.losers_price


def test_those_whom_a_new_emergency_puts_back_are_not():
    plan, loss = ahead_in_b(judge_with(case("2", expected=120, arrived="08:55")))
    assert loss > 100
    assert plan.losers_price == 0


def test_nor_are_those_who_let_a_waiting_emergency_go_hours_sooner():
    judge = judge_with(case("2", expected=120, arrived="08:10", intended="13:00"))
    plan, loss = ahead_in_b(judge)
    assert not judge.planner.to_place
    assert loss > 100
    assert plan.losers_price == 0
