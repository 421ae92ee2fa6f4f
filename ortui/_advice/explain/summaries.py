"""An instruction in two lines, to be read in ten seconds.

The first has the action and one net gain. The second has the worst loser and one thing to check.
"""

from collections.abc import Sequence
from textwrap import shorten
from typing import NamedTuple

from rich.cells import cell_len, set_cell_size

from ortui._advice.explain.losers import against
from ortui._advice.forecast.comparison import WORTH_TELLING, Comparison, GainKind, Loser
from ortui._advice.forecast.expected_times import SMALL_SHIFT, ExpectedTimes
from ortui._advice.search.judge import Plan
from ortui._domain.model.day import Case
from ortui._domain.model.room import room_name
from ortui._domain.schedule.shared_resources import pool_of
from ortui._domain.schedule.view import View

WIDTH = 78
LONGEST_PROCEDURE = 22
SHORTEST_PROCEDURE = 6
SURGEON_MARGIN = 45
"""A surgeon who leaves another room less than this before the start is worth checking."""
TEAM_STAYS = 30
"""Minutes for which a team is still at hand, once its room has closed and is empty."""
_CHARGES_SAVED = {
    "emergency waiting": "room for emergencies",
    "missed deadlines": "guards a deadline",
    "long overtime": "less risk of overtime",
    "no start": "lets it start",
}


class Action(NamedTuple):
    """Its words stand on either side of the procedure, which is the first thing to be cut."""

    before: str
    """Such as "Move C26"."""
    where: str
    """Such as "OR9 > OR1 at 14:15"."""
    extras: Sequence[str]
    """What follows if there is room, such as "(was 15:00)"."""


def _cut(text: str, width: int) -> str:
    """Wide characters count twice, and invisible ones once, so it fits by either measure."""
    if max(len(text), cell_len(text)) <= width:
        return text
    return set_cell_size(text[: width - 3], width - 3).rstrip() + "..."


def _shortened(procedure: str, width: int) -> str:
    """Whole words where any fit. A side or a level must never be lost without a sign."""
    whole = shorten(procedure, width, placeholder="...", break_on_hyphens=False)
    return _cut(procedure if whole == "..." else whole, width)


def summary(action: Action, case: Case, gain: str, cautions: Sequence[str]) -> str:
    """`cautions` are whole sentences, the most important first."""
    room = WIDTH - len(gain) - 2
    procedure = " ".join((case.procedure or "").split())
    words = [action.before, action.where]
    least = min(len(procedure), 2 * SHORTEST_PROCEDURE)
    for extra in action.extras:
        if cell_len(" ".join([*words, extra])) + least + 2 <= room:
            words.append(extra)
    spare = min(room - cell_len(" ".join(words)) - 2, LONGEST_PROCEDURE)
    if procedure and spare >= min(len(procedure), SHORTEST_PROCEDURE):
        words.insert(1, f"{_shortened(procedure, spare)},")

    first = " ".join(words)
    second = f"  {cautions[0]}"
    spaces = WIDTH - max(len(first), cell_len(first)) - len(gain)
    if spaces >= 2:
        first += " " * spaces + gain
    elif spaces + len(gain) < 0:  # long names: the action matters most, so it takes both lines
        first = _cut(action.before, WIDTH)
        second = f"  {action.where}. {cautions[0]}"
    for sentence in cautions[1:]:
        if cell_len(f"{second} {sentence}") <= WIDTH:
            second += f" {sentence}"
    return f"{first.rstrip()}\n{_cut(second, WIDTH)}"


def net_gain(without: Plan, followed: Plan, moved: Case) -> str:
    """The one figure that best says why, with the losers' minutes taken off."""
    change = Comparison(without.times, followed.times)
    best = change.best_gain()
    if best and best.kind is GainKind.DEADLINE:
        return f"{best.minutes} min less late" if followed.minutes_late else "meets a deadline"
    urgent = change.waiting_saved(case for case in change.waiting if case.emergency)
    overtime, waiting = change.overtime_saved, change.waiting_saved()
    if urgent >= WORTH_TELLING and urgent >= overtime:
        return f"emergency {urgent} min sooner"
    if overtime >= SMALL_SHIFT and 2 * overtime >= waiting:
        return f"saves {overtime} min overtime"
    if waiting >= WORTH_TELLING:
        is_its_own = abs(waiting - change.waiting_saved([moved])) < SMALL_SHIFT
        return f"saves {waiting} min waiting" if is_its_own else f"{waiting} min less wait in all"
    if urgent >= SMALL_SHIFT:
        return f"emergency {urgent} min sooner"
    if quiet := quiet_gain(without, followed):
        return quiet
    if best and best.kind is GainKind.OVERTIME:  # at somebody else's cost
        return f"{room_name(best.subject)} ends {best.minutes} min sooner"
    return f"{best.subject} {best.minutes} min sooner" if best else ""


def quiet_gain(without: Plan, followed: Plan) -> str:
    """What a move is for, when no expected time shows it."""
    old, new = without.played, followed.played
    gained = old.cost - new.cost
    saved = {
        f"eases {name}": old.departments[name] - cost for name, cost in new.departments.items()
    }
    for name, words in _CHARGES_SAVED.items():
        saved[words] = old.charges[name] - new.charges[name]
    words = max(saved, key=saved.__getitem__)
    if gained <= 0:
        return ""
    return words if saved[words] >= gained / 2 else "less risk of delay"


def worst_loser(losers: Sequence[Loser], change: Comparison) -> str:
    if losers:
        words = against(losers[:1], change.after)
        if losers[0].kind == "room" and change.overtime_saved < SMALL_SHIFT:
            words += _overtime_relieved(change)
        if len(losers) == 2:
            words += " (and 1 other)"
        elif len(losers) > 2:
            words += f" (and {len(losers) - 1} others)"
        return f"{words[0].upper()}{words[1:]}."
    if any(change.later_by(case.id) >= SMALL_SHIFT for case in change.waiting):
        return "Nobody waits much longer."
    return "Nobody waits longer."


def _overtime_relieved(change: Comparison) -> str:
    """Where overtime only changes hands, the gain does not say who is spared it."""
    room = min(change.before.view.queues, key=change.more_overtime)
    less = -change.more_overtime(room)
    return f", {room_name(room)} {less} less" if less >= WORTH_TELLING else ""


def thing_to_check(times: ExpectedTimes, name: str) -> str:
    """What could most easily keep a case from its new start; empty if nothing stands out."""
    view, start = times.view, times.start(name)
    if start is None:
        return "Check: it has no start yet."
    slot, show = view.slots[name], view.day.clock.show
    surgeon = slot.case.surgeon
    elsewhere = [
        other
        for other in view.slots.values()
        if surgeon and other.case.surgeon == surgeon and other.case.room != slot.case.room
        if other.start is not None and other.start <= start and other.case.actual_end is None
    ]
    if elsewhere:
        other = max(elsewhere, key=lambda other: other.end)
        leaves = other.position + other.procedure_end
        if leaves > max(start - SURGEON_MARGIN, view.now):
            return (
                f"Check: {surgeon} is in {room_name(other.case.room)} until about {show(leaves)}."
            )
    if wait := times.waits.get(name):
        pool = pool_of(view.site, wait.resource)
        return f"Check: it waits for {pool.label if pool else ' '.join(wait.resource)}."
    ahead = (each for each in view.by_room[slot.case.room] if each.in_progress)
    if any(each.case.no_bed is not None for each in ahead):
        return f"Check: {room_name(slot.case.room)}'s patient has no bed."
    return ""


def team_needed(view: View, room: str) -> str:
    """Said of a room that is past closing and has stood empty since."""
    ends = (each.end for each in view.by_room[room] if each.fixed and each.start is not None)
    if view.now > max([view.day.room(room).close, *ends]) + TEAM_STAYS:
        return f"Call in a team for {room_name(room)}."
    return ""
