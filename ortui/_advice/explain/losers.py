"""Those who lose by a plan, in words."""

from collections.abc import Container, Sequence

from ortui._advice.forecast.comparison import Loser
from ortui._advice.forecast.expected_times import ExpectedTimes
from ortui._domain.model.day import Case
from ortui._domain.model.room import room_name


def against(losers: Sequence[Loser], times: ExpectedTimes, shared: Container[Loser] = ()) -> str:
    """Such as "C4 waits 40 min more, C5 +25; OR2 gets 25 min more overtime".

    A loss that is `shared` with another instruction says "in all", so that nobody adds the two.
    """
    patients: list[str] = []
    rooms: list[str] = []
    for loser in losers:
        in_all = " in all" if loser in shared else ""
        if loser.kind == "room":
            lost = f"+{loser.minutes}" if rooms else f"gets {loser.minutes} min more overtime"
            rooms.append(f"{room_name(loser.id)} {lost}{in_all}")
        else:
            lost = f"+{loser.minutes}" if patients else f"waits {loser.minutes} min more"
            patients.append(f"{_patient(times.view.day.case(loser.id))} {lost}{in_all}")
    return "; ".join(", ".join(said) for said in (patients, rooms) if said)


def _patient(case: Case) -> str:
    name = f"emergency {case.id}" if case.emergency else case.id
    return f"{name} (already sent for)" if case.on_the_way else name
