import pickle
from dataclasses import replace

import numpy as np

from ortui._domain.model.site import Equipment, Site
from ortui._domain.schedule.case_usage import uses
from ortui._domain.schedule.shared_resources import STERILE, Resource, pools
from ortui._domain.schedule.view import NamedView, view_of
from tests.builders import case, day

SITE = Site().with_equipment(
    [
        Equipment("hip set", ((0, 3),), 150, sterilised=True),
        Equipment("basic set", ((0, 9),), 90, sterilised=True),
        Equipment("team", ((0, 10), (1020, 4)), all_cases=True),
    ]
)


def test_a_span_is_the_same_for_numbers_and_arrays():
    durations = np.arange(0, 400, 7)
    for hold in (hold for pool in pools(SITE) for hold in pool.holds):
        together = np.broadcast_arrays(*hold.span(durations, durations * 3 // 4), durations)[:2]
        alone = [hold.span(each, each * 3 // 4) for each in durations.tolist()]
        assert np.transpose(together).tolist() == [list(span) for span in alone]


def test_the_rows_survive_pickling():
    def described(rows):
        hip = case("1", "08:00", needs=("hip set",))
        return [(p.key, [(h.applies(hip), h.span(130, 115)) for h in p.holds]) for p in rows]

    assert described(pickle.loads(pickle.dumps(pools(SITE)))) == described(pools(SITE))


def test_a_case_holds_each_item_once_and_each_set_in_sterile_supply():
    needy = case("1", "08:00", 100, needs=("hip set", "basic set", "team"))
    slot = view_of(replace(day(), cases=(needy,), site=SITE), NamedView.PLAN).slots["1"]
    assert [use for use in uses(slot, SITE) if use.resource.rule in ("equipment", "sterile")] == [
        (Resource("equipment", "hip set"), 0, 250),
        (Resource("equipment", "basic set"), 0, 190),
        (Resource("equipment", "team"), 0, 100),
        (STERILE, 100, 250),
        (STERILE, 100, 190),
    ]
