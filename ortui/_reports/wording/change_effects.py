"""What a change does to the rest of the day, to be read before it is confirmed."""

from ortui._advice.forecast.comparison import Comparison
from ortui._advice.forecast.expected_times import SMALL_SHIFT, ExpectedTimes
from ortui._reports.drawn_schedule import DrawnSchedule
from ortui._reports.styled_text import count, listed
from ortui._reports.wording.sentences import room_ends
from ortui._reports.wording.team_shortages import team_shortages

_MOST_ROOMS = 2


def change_effects(before: DrawnSchedule, after: DrawnSchedule) -> list[str]:
    """Phrases on rooms' ends, overtime, shortages of teams, and who starts sooner."""
    said = room_ends(before, after)
    many = len(said) > _MOST_ROOMS
    if many:
        rooms = {
            room
            for room, names in before.view.queues.items()
            if set(names) != set(after.view.queues.get(room, ()))
        }
        own = room_ends(before, after, rooms)
        said = [*own, f"it shifts {count(len(said) - len(own), 'other room')}"]

    change = Comparison(before.times, after.times)
    saved = change.overtime_saved
    if abs(saved) >= SMALL_SHIFT:
        said.append(f"{abs(saved)} min {'less' if saved > 0 else 'more'} overtime")
    said += _shortages(before.times, after.times)

    if change.sooner and not many:
        said.append(f"{listed([case.id for case in change.sooner], 3)} can start sooner")
    return said


def _shortages(before: ExpectedTimes, after: ExpectedTimes) -> list[str]:
    old, new = (
        {(each.at, each.item): len(each.rooms) - each.teams for each in team_shortages(times)}
        for times in (before, after)
    )
    said, show = [], before.view.day.clock.show
    for at, item in sorted(old.keys() | new.keys()):
        was, short = old.get((at, item), 0), new.get((at, item), 0)
        if not short:
            said.append(f"no {item} short at {show(at)}")
        elif short != was:
            said.append(f"{count(short, item)} short at {show(at)}, not {was}")
    return said
