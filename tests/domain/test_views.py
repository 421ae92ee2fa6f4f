import datetime as dt
import time

import pytest

from ortui._domain.errors import InputError
from ortui._domain.model.clock import WallClock, hhmm, parse_typed
from ortui._domain.model.clock import parse_time as t
from ortui._domain.schedule.view import NamedView, view_of
from tests.builders import case, day


def queue(found, at):
    return [(slot.id, hhmm(slot.start)) for slot in view_of(found, t(at)).queue("A")]


def test_an_overrun_pushes_the_list_and_books_no_reversal():
    found = day(
        case("1", "08:00", actual_start="08:00", actual_end="10:00"),
        case("2", "09:00"),
        timing={"turnover": 10},
    )
    slot = view_of(found, t("09:20")).slots["1"]
    assert (slot.overdue, slot.duration, slot.reversal) == (True, 81, 0)
    assert queue(found, "09:20") == [("2", "09:31")]


def test_a_view_holds_nothing_later_than_now():
    found = day(
        case("1", "08:00", actual_start="08:00", actual_end="08:50"),
        case("2", "10:00", cancelled="09:00"),
        case("E", arrived="08:31"),
    )
    known = view_of(found, t("08:30")).day.cases
    assert known == (case("1", "08:00", actual_start="08:00"), case("2", "10:00"))


def test_an_urgent_case_moves_up_only_as_far_as_it_must():
    cases = [case(str(k), f"08:0{k}") for k in range(3)]
    found = day(*cases, case("E", arrived="08:05", deadline="09:30"))
    assert [name for name, _ in queue(found, "08:05")] == ["0", "E", "1", "2"]


def test_a_new_emergency_joins_a_decided_order_behind_what_was_planned_before_it():
    found = day(
        case("1", "08:00", intended="10:00"),
        case("2", "11:00", intended="09:00"),
        case("E", arrived="08:30"),
    )
    assert queue(found, "08:30") == [("2", "09:00"), ("1", "10:00"), ("E", "11:00")]


@pytest.mark.parametrize("at", [NamedView.REALISED, NamedView.HINDSIGHT])
def test_views_of_the_past_need_a_finished_day(at):
    with pytest.raises(InputError, match="has none"):
        view_of(day(case("1", "08:00")), at)
    with pytest.raises(InputError, match="1 is still running"):
        view_of(day(case("1", "08:00", actual_start="08:00")), at)


@pytest.mark.parametrize("text", ["930", "0930", "9:30", "9.30", " 09:30 "])
def test_typed_times(text):
    assert parse_typed(text) == 570


@pytest.mark.parametrize(
    ("text", "minute"), [("9", 540), ("10", 600), ("14", 840), ("1000", 600), ("100", 60)]
)
def test_whole_hours_may_be_typed_short(text, minute):
    assert parse_typed(text) == minute


def test_clock_change_nights_keep_elapsed_minutes(monkeypatch):
    monkeypatch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
    time.tzset()
    spring, autumn = WallClock(dt.date(2026, 3, 28)), WallClock(dt.date(2026, 10, 24))
    assert spring.show(t("26:30")) == "03:30 +1 day"
    assert autumn.show(t("26:30")) == autumn.show(t("27:30")) == "02:30 +1 day"
