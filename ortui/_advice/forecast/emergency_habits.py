"""How a hospital's emergencies have been fitted in: ahead of the list, or in their turn."""

from collections.abc import Sequence

from ortui._domain.model.day import Case, Day

FEWEST_EMERGENCIES = 10
RARELY = 0.25


def wait_their_turn(days: Sequence[Day]) -> bool:
    """Whether an emergency rarely went ahead of an elective that was due in its room.

    One with a deadline may do that anywhere, so it is no evidence.
    """
    seen = could_have = did = 0
    for day in days:
        for case in day.cases:
            if not case.emergency or case.actual_start is None or case.deadline is not None:
                continue
            seen += 1
            starts = _starts_of_electives_due(day, case)
            could_have += bool(starts)
            did += any(start > case.actual_start for start in starts)
    return seen >= FEWEST_EMERGENCIES and did <= RARELY * could_have


def _starts_of_electives_due(day: Day, emergency: Case) -> list[int]:
    """Of those in its room that were due, and still waiting, when it arrived."""
    starts = []
    for case in day.cases:
        if case.room != emergency.room or case.emergency or case.actual_start is None:
            continue
        if case.reference <= emergency.reference < case.actual_start:
            starts.append(case.actual_start)
    return starts


def are_being_placed(today: Day) -> bool:
    """Whether an emergency has gone where somebody decided, so that today is not as usual.

    Only one that has started counts: a decision must not change the futures that it is judged on.
    """
    started = (case for case in today.cases if case.actual_start is not None)
    return any(case.emergency and case.intended is not None for case in started)
