import pytest

from benchmarks.baselines.enumeration import enumerate_options, every_schedule
from ortui._domain.errors import InputError
from ortui._domain.events.decisions import adopt, after
from ortui._domain.schedule.view import NamedView, view_of
from ortui._planning.one_room import room_search
from ortui._planning.one_room.options import room_options
from ortui._scoring.score import score_all
from tests.builders import case, day, random_day
from tests.scoring.wider_days import wider_day


def small_rooms(seed):
    make = random_day if seed < 90 else wider_day
    found = make(seed, cases=8, step=(5, 10, 15)[seed % 3])
    view = view_of(found, (NamedView.PLAN, 490, 525, NamedView.HINDSIGHT)[seed % 4])
    return [(view, room) for room, queue in view.queues.items() if 0 < len(queue) < 5]


@pytest.mark.parametrize("seed", range(140))
def test_the_search_equals_enumeration(seed, monkeypatch):
    if seed % 2:  # so narrow that the wide pass has to do the work
        monkeypatch.setattr(room_search, "_BEAM", 1)
    for view, room in small_rooms(seed):
        found = room_options(view, room, time_limit=60)
        assert found.proven
        assert [o.starts for o in found.options] == [
            o.starts for o in enumerate_options(view, room)
        ]
        assert (found.fallback is None) == bool(found.options)


@pytest.mark.parametrize("seed", range(140))
def test_the_fallback_is_the_least_bad_of_all(seed):
    for view, room in small_rooms(seed):
        if (fallback := room_options(view, room).fallback) and (
            every := every_schedule(view, room)
        ):
            best = min(each.fallback_rank for each in score_all(view, every))
            assert fallback.fallback_rank == pytest.approx(best, abs=2e-6)


@pytest.mark.parametrize("seed", range(20))
def test_an_option_once_applied_is_the_schedule_in_force(seed):
    view = view_of(random_day(seed, cases=9), 500)
    for room in view.queues:
        for option in room_options(view, room).options:
            assert after(view, adopt(view, option.starts)).in_force == option.starts


def test_a_blocked_room_is_told_why_and_offered_ways_out():
    long = case("long", "08:00", 200, room="B", complex=True, actual_start="08:00")
    found = room_options(view_of(day(long, case("1", "08:30"), anaesthetist="X"), 500), "A")
    assert [each.rule for each in found.blocked_by] == ["anaesthetist"] * 2
    assert found.ways_out["longer break"].starts["1"] == 680
    assert found.ways_out["cancellation"].starts["1"] is None


def test_a_swap_is_offered_where_the_order_is_what_blocks():
    found = day(case("1", "08:00", 120), case("2", "10:00", deadline="09:00"))
    assert room_options(view_of(found, NamedView.PLAN), "A").ways_out["swap"].starts == {
        "2": 480,
        "1": 540,
    }


def test_a_room_past_the_limit_is_refused():
    view = view_of(day(*(case(str(k), "08:00", 5) for k in range(51))), NamedView.PLAN)
    with pytest.raises(InputError, match="limit of 50"):
        room_options(view, "A")


def test_a_search_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(room_search, "_BEAM", 2)
    view = view_of(day(*(case(str(k), f"{8 + k}:00") for k in range(5))), NamedView.PLAN)
    found = room_options(view, "A", time_limit=0)
    assert found.options and not found.proven
