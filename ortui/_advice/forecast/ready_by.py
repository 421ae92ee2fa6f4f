"""When a patient should be ready, so that the forecast never causes the delay that it learnt."""

from ortui._advice.forecast.expected_times import ExpectedTimes
from ortui._domain.schedule.slot import Slot


def ready_by(times: ExpectedTimes, case: str) -> int | None:
    """The early end of a waiting case's range, less the delay that even quick days have here.

    At the early end itself, no turnover could be quicker than the quickest tenth was before, and
    those would then be learnt. None if the case has no expected start.
    """
    likely = times.start_range(case)
    if likely is None:
        return None
    slot = times.view.slots[case]
    due = slot.earliest
    if not times.delays.electives_go_early:
        due = max(due, slot.intended)
    without_habit = likely.earliest - _habitual_delay(times, slot)
    return min(likely.earliest, max(without_habit, due, times.view.now))


def _habitual_delay(times: ExpectedTimes, slot: Slot) -> int:
    """The learnt minutes that nine cases in ten lose, by a turnover or a late start."""
    view, delays = times.view, times.delays
    on_the_list = (each for each in view.by_room[slot.case.room] if each.start is not None)
    first = next(on_the_list).id == slot.id

    minutes = [0.0]
    if late_starts := delays.late_starts(emergency=slot.case.emergency, first=first):
        shift = delays.first_start_by_room.get(slot.case.room, 0) if first else 0
        minutes.append(late_starts.at(10) + shift)
    if delays.turnovers and not first:
        minutes.append(delays.turnovers.at(10) - view.site.timing.turnover)
    return round(max(minutes))
