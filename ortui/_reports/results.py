"""A whole-day result in words."""

from ortui._domain.day import room_name
from ortui._domain.decisions import changes
from ortui._planning.whole_day.best_so_far import Result
from ortui._planning.whole_day.problem import other_rooms
from ortui._reports import gantt, pages, words
from ortui._reports.costs import Column, cost_table
from ortui._reports.lines import Line, Span, count, listed, side_by_side, table, width_of, wrap
from ortui._scoring.score import Score


def verdict(result: Result) -> str:
    """What the search came to. A missed deadline is said first."""
    return " ".join([*_missed_deadlines(result.score), _outcome(result), *_ways_out(result)])


def _missed_deadlines(score: Score) -> list[str]:
    show, said = score.view.day.clock.show, []
    for missed in score.conflicts:
        if missed.rule == "deadline" and missed.blocking:
            by = f" by {late} min" if (late := missed.end - missed.begin) else ""
            said.append(f"{missed.case} misses its {show(missed.begin)} deadline{by}")
    return [f"{listed(said, 3)}."] if said else []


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
        return f"Infeasible. {words.infeasible(result.current.view, result.cause)} {shown}."
    return f"No feasible schedule was found in {took}. {shown}."


def _ways_out(result: Result) -> list[str]:
    """What looser limits would give. The fallback itself keeps them."""
    if higher := result.higher_cap:
        what = words.instructions(result.current, higher.score)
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


def room_moves(current: Score, proposed: Score, width: int) -> list[Line]:
    """Each case that changes rooms, and whom to tell."""
    view, show, lines = current.view, current.view.day.clock.show, []
    for move in changes(view, proposed.starts, proposed.view):
        if move.new_room != move.old_room and move.new_start is not None:
            before, after = view.slots[move.case], proposed.view.slots[move.case]
            people = [f"ward {before.case.ward}" if before.case.ward else "the ward"]
            people += [f"surgeon {before.case.surgeon}"] if before.case.surgeon else []
            anaesthetists = dict.fromkeys(filter(None, [before.anaesthetist, after.anaesthetist]))
            people += [f"anaesthetist {name}" for name in anaesthetists]
            rooms = f"from {room_name(move.old_room)} to {room_name(move.new_room)}"
            told = listed([*people, "both rooms"], 8)
            said = f"Move {move.case} {rooms} at {show(move.new_start)}. Tell {told}."
            lines += wrap(said, width)
    return lines


def preview(current: Score, proposed: Score, width: int) -> list[Line]:
    """What would change, and what it would cost each stakeholder."""
    moved = changes(current.view, proposed.starts, proposed.view)
    rows = (row[:4] for row in words.whom_to_tell(current.view, moved))
    times = table(words.TELL_COLUMNS[:4], rows, 4) if moved else []
    costs = cost_table(
        [Column("Current", current), Column("Proposed", proposed)], min(width - 32, 60)
    )
    lines = wrap(
        f"{count(len(moved), 'case')} to change: {words.effects(current, proposed)}.", width
    )
    lines += room_moves(current, proposed, width)
    lines += pages.conflict_lines(proposed, [v for v in proposed.conflicts if v.blocking], width)
    left = min(width - 30, 62)
    if max(map(width_of, times), default=0) > width - left:
        return [*lines, [], *costs, [], *times]
    return [*lines, [], *side_by_side((costs, left), (times, width - left))]


def report(result: Result, width: int) -> list[Line]:
    chart = gantt.chart(result.score, width)
    return [
        *wrap(verdict(result), width),
        [],
        *chart,
        [Span("")],
        *preview(result.current, result.score, width),
    ]
