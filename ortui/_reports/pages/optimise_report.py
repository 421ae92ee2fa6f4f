"""A whole-day result in words."""

from ortui._advice.forecast.past_days import PastDays
from ortui._domain.events.decisions import Change
from ortui._domain.model.room import room_name
from ortui._domain.schedule.view import View
from ortui._planning.whole_day.best_so_far import Result
from ortui._planning.whole_day.problem import other_rooms
from ortui._reports.drawn_schedule import DrawnSchedule, as_expected
from ortui._reports.gantt import chart
from ortui._reports.gantt.legend import BROKEN
from ortui._reports.pages import score_report
from ortui._reports.pages.cost_table import Column, cost_table
from ortui._reports.pages.waiting_and_overtime import minute_rows
from ortui._reports.styled_text import Line, count, listed, side_by_side, table, width_of, wrap
from ortui._reports.wording import sentences
from ortui._reports.wording.call_list import people
from ortui._reports.wording.missed_deadlines import alarm
from ortui._reports.wording.sentences import broken_safeguards

_GUTTER = 4


def heading(schedule: DrawnSchedule, width: int) -> list[Line]:
    """How a command's page begins: any deadline that the schedule misses, then the day."""
    missed = [line for sentence in alarm(schedule.times) for line in wrap(sentence, width, "bad")]
    return [*missed, *score_report.title(schedule.view), []]


def verdict(result: Result, past_days: PastDays) -> str:
    """Say whether the result is optimal, feasible or a fallback, and what might help."""
    return " ".join([_outcome(result), *_ways_out(result, past_days)])


def _outcome(result: Result) -> str:
    took, total = f"{result.seconds:.1f} s", result.score.total
    if result.status == "optimal":
        return f"Optimal: total {total:.2f}, proven in {took}."
    if result.feasible:
        least = result.bound or 0
        return f"Feasible: total {total:.2f} after {took}; none can be below {least:.2f}."
    shown = "Shown is the fallback"
    if result.score.blocking:
        shown += ", which still breaks a rule"
    if result.cause:
        return f"Infeasible. {sentences.infeasible(result.current.view, result.cause)} {shown}."
    return f"No feasible schedule was found in {took}. {shown}."


def _ways_out(result: Result, past_days: PastDays) -> list[str]:
    """What looser limits would give. The fallback itself keeps them."""
    if higher := result.higher_cap:
        current = as_expected(result.current, past_days)
        looser = as_expected(higher.score, past_days, result.current.view)
        what = sentences.changes_in_words(current, looser)
        allowed, total = count(higher.max_moves, "change"), higher.score.total
        return [f"Allowing {allowed} would clear every conflict (total {total:.2f}): {what}."]
    if not (cause := result.cause):
        return []
    if cause.room_move_cap:
        return ["Allowing more room moves would place them."]
    view = result.current.view
    may_move = [name for name in cause.cases if other_rooms(view, view.slots[name])]
    if may_move and not result.limits.max_room_moves:
        return [f"Allowing room moves may help: {listed(may_move)} could go elsewhere."]
    return []


def room_moves(current: DrawnSchedule, proposed: DrawnSchedule, width: int) -> list[Line]:
    """Each case that changes rooms, and whom to tell."""
    view, show, lines = current.view, current.view.day.clock.show, []
    for move in sentences.expected_changes(current, proposed):
        if move.new_room != move.old_room and move.new_start is not None:
            rooms = f"from {room_name(move.old_room)} to {room_name(move.new_room)}"
            told = listed(people(view.day, proposed.view.day.case(move.case), [move.old_room]), 10)
            said = f"Move {move.case} {rooms} at {show(move.new_start)}. Tell {told}."
            lines += wrap(said, width)
    return lines


def _new_times(view: View, moved: list[Change]) -> list[Line]:
    def time(start: int | None) -> str:
        return "cancelled" if start is None else view.day.clock.show(start)

    rows = [
        [
            move.case,
            " to ".join(dict.fromkeys([move.old_room, move.new_room])),
            time(move.old_start),
            time(move.new_start),
        ]
        for move in moved
    ]
    return table(("Case", "Room", "Was", "Now"), rows, 4) if rows else []


def preview(current: DrawnSchedule, proposed: DrawnSchedule, width: int) -> list[Line]:
    """What would change, and what it would cost each stakeholder."""
    moved, booked = sentences.expected_changes(current, proposed), proposed.booked
    summary = f"{count(len(moved), 'case')} to change: {sentences.effects(current, proposed)}."
    lines = wrap(summary if moved else "Nothing to change.", width)
    for text in broken_safeguards(current, proposed):
        lines += score_report.marked(BROKEN, text, width, "bad")
    lines += room_moves(current, proposed, width)
    lines += score_report.conflict_lines(booked, [v for v in booked.conflicts if v.blocking], width)
    columns = [Column("Current", current.booked), Column("Proposed", booked)]
    costs = cost_table(
        columns, width, minutes=[minute_rows(current.drawn), minute_rows(proposed.drawn)]
    )
    times, left = _new_times(current.view, moved), max(map(width_of, costs)) + _GUTTER
    if left + max(map(width_of, times), default=0) > width:
        return [*lines, [], *times, [], *costs] if times else [*lines, [], *costs]
    return [*lines, [], *side_by_side((costs, left), (times, width - left))]


def report(result: Result, past_days: PastDays, width: int) -> list[Line]:
    """The whole page that `ortui optimise` prints."""
    current = as_expected(result.current, past_days)
    proposed = as_expected(result.score, past_days, result.current.view)
    return [
        *heading(proposed, width),
        *wrap(verdict(result, past_days), width),
        [],
        *chart.schedule_chart(proposed, width),
        [],
        *preview(current, proposed, width),
    ]
