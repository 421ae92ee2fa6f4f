import pytest

from benchmarks.baselines.enumeration import enumerate_options, every_schedule
from ortui._domain.errors import InputError
from ortui._domain.events.decisions import adopt, after
from ortui._domain.schedule.view import NamedView, view_of
from ortui._planning.one_room import chain_search
from ortui._planning.one_room.options import room_options
from ortui._scoring.score import score_all
from tests.builders import case, day, random_day
from tests.scoring.wider_days import wider_day

SEEDS = [seed for seed in range(140) if seed not in (2, 82)]
"""Those two days have no room small enough to enumerate."""


def small_rooms(seed):
    make = random_day if seed < 90 else wider_day
    generated = make(seed, cases=8, step=(5, 10, 15)[seed % 3])
    view = view_of(generated, (NamedView.PLAN, 490, 525, NamedView.HINDSIGHT)[seed % 4])
    rooms = [(view, room) for room, queue in view.queues.items() if 0 < len(queue) < 5]
    assert rooms
    return rooms


@pytest.mark.parametrize("seed", SEEDS)
def test_the_search_equals_enumeration(seed, monkeypatch):
    if seed % 2:  # so narrow that the wide pass has to do the work
        monkeypatch.setattr(chain_search, "_BEAM", 1)
    for view, room in small_rooms(seed):
        result = room_options(view, room, time_limit=60)
        assert result.proven
        assert [o.starts for o in result.options] == [
            o.starts for o in enumerate_options(view, room)
        ]
        assert (result.fallback is None) == bool(result.options)


def test_the_fallback_is_the_least_bad_of_all():
    compared = 0
    for seed in SEEDS:
        for view, room in small_rooms(seed):
            fallback = room_options(view, room).fallback
            if fallback and (every := every_schedule(view, room)):
                best = min(each.fallback_rank for each in score_all(view, every))
                assert fallback.fallback_rank == pytest.approx(best, abs=2e-6), (seed, room)
                compared += 1
    assert compared >= 100


def test_an_option_once_applied_is_the_schedule_in_force():
    applied = 0
    for seed in range(20):
        view = view_of(random_day(seed, cases=9), 500)
        for room in view.queues:
            for option in room_options(view, room).options:
                assert after(view, adopt(view, option.starts)).in_force == option.starts, seed
                applied += 1
    assert applied >= 40


def test_a_blocked_room_is_told_why_and_offered_ways_out():
    long = case("long", "08:00", 200, room="B", complex=True, actual_start="08:00")
    result = room_options(view_of(day(long, case("1", "08:30"), anaesthetist="X"), 500), "A")
    assert [each.rule for each in result.blocked_by] == ["anaesthetist"] * 2
    assert result.ways_out["longer break"].starts["1"] == 680
    assert result.ways_out["cancellation"].starts["1"] is None


def test_a_swap_is_offered_where_the_order_is_what_blocks():
    blocked = day(case("1", "08:00", 120), case("2", "10:00", deadline="09:00"))
    assert room_options(view_of(blocked, NamedView.PLAN), "A").ways_out["swap"].starts == {
        "2": 480,
        "1": 540,
    }


def test_a_room_past_the_limit_is_refused():
    view = view_of(day(*(case(str(k), "08:00", 5) for k in range(51))), NamedView.PLAN)
    with pytest.raises(InputError, match="limit of 50"):
        room_options(view, "A")


def test_a_search_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(chain_search, "_BEAM", 2)
    view = view_of(day(*(case(str(k), f"{8 + k}:00") for k in range(5))), NamedView.PLAN)
    result = room_options(view, "A", time_limit=0)
    assert result.options and not result.proven
