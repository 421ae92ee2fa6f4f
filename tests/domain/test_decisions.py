import random

import pytest

from ortui._domain.events.decisions import adopt, after, changes, decision, room_order
from ortui._domain.schedule.room_queue import QueuedCase, push
from ortui._domain.schedule.view import view_of
from tests.builders import case, day

THREE_CASES = view_of(day(case("1", "09:00"), case("2", "10:00"), case("3", "11:00", 60, "B")), 480)


def test_an_order_is_stored_a_minute_apart_and_read_back_without_that():
    order = (QueuedCase("3", 660), QueuedCase("2", 600), QueuedCase("1", 540))
    event = decision(THREE_CASES, {"A": order})
    assert (event.starts, event.rooms) == ({"3": 660, "2": 661, "1": 662}, {"3": "A"})
    queue = after(THREE_CASES, event).queue("A")
    assert room_order(queue) == order
    assert dict(room_order(queue, keep_spacing=True)) == event.starts


@pytest.mark.parametrize("seed", range(20))
def test_any_order_holds_with_the_starts_that_pushing_it_gives(seed):
    draw = random.Random(seed)
    order = tuple(QueuedCase(name, draw.choice((500, 501, 700))) for name in draw.sample("123", 3))
    queue = after(THREE_CASES, decision(THREE_CASES, {"A": order})).queue("A")
    cases = [(not_before, 60) for _, not_before in order]
    assert [slot.id for slot in queue] == [name for name, _ in order]
    assert [s.start for s in queue] == push(cases, 480, THREE_CASES.site.timing.turnover).starts


def test_adopting_decides_the_whole_of_each_changed_room_and_no_other():
    schedule = {**THREE_CASES.in_force, "1": None}
    assert [change.case for change in changes(THREE_CASES, schedule)] == ["1"]
    assert adopt(THREE_CASES, schedule).starts == {"1": None, "2": 600}
    assert adopt(THREE_CASES, schedule, also=["B"]).starts == {"1": None, "2": 600, "3": 660}
