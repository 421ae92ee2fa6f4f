"""`ortui check`, `options` and `optimise`: scoring a day and finding better schedules."""

import math
import signal
import sys
import threading
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

from ortui._cli import real_day
from ortui._cli.common_flags import (
    DateFlag,
    DayPath,
    DayPaths,
    ForceFlag,
    JsonFlag,
    KeepElectivesFlag,
    MapFlag,
    OrderFlag,
    PriorityFlag,
    SiteFlag,
    StepFlag,
    ViewFlag,
)
from ortui._cli.day_arguments import open_day_arguments, single_day
from ortui._cli.flag_parsing import parse_settings
from ortui._cli.output import show, show_json, terminal_width
from ortui._domain.errors import InputError, OrtuiError
from ortui._domain.events.decisions import saved
from ortui._domain.schedule.view import NamedView, View, parse_at
from ortui._reports.styled_text import table, wrap
from ortui._sessions.day_sources import DaySource
from ortui._storage.days.day_store import refuse_journalled, save_day
from ortui._storage.file_io import naming, notes, refuse_overwrite

if TYPE_CHECKING:
    from ortui._planning.whole_day.best_so_far import Progress, Result
    from ortui._scoring.score import Score


def _view(source: DaySource, at: str) -> View:
    record = source.record()
    with naming(source.name):
        return record.view(parse_at(at, record.day.clock))


def _faults(score: "Score") -> int:
    """The violations that make a day infeasible. At a time of day, only blocking ones count."""
    return score.blocking if score.view.timed else len(score.violations)


def check(
    days: DayPaths,
    at: ViewFlag = "plan",
    explain: Annotated[
        bool, Option("--explain", help="Trace each penalty to its cases and time.")
    ] = False,
    json: JsonFlag = False,
    site: SiteFlag = None,
    step: StepFlag = None,
    priority: PriorityFlag = None,
    date: DateFlag = None,
    map_: MapFlag = None,
    day_first: OrderFlag = None,
) -> None:
    """Check a day's feasibility and penalties; for several days, a line each."""
    from ortui._reports.drawn_schedule import as_expected
    from ortui._reports.pages import optimise_report, score_report
    from ortui._reports.wording.import_caveats import caveats_json
    from ortui._scoring.score import score
    from ortui._sessions.proposals.expected_schedule import past_days_for

    parse_at(at)  # a mistyped view is refused once, not for each day
    sources = open_day_arguments(days, site, date, parse_settings(step, priority), map_, day_first)
    if len(sources) > 1 or (days[0].is_dir() and not date):
        raise Exit(_check_many(sources, at, json))
    scored = score(_view(sources[0], at))
    if json:
        show_json(scored.to_json() | caveats_json(scored.view.day))
    else:
        schedule = as_expected(scored, past_days_for(sources[0], scored.view))
        traced = score_report.charges(scored, terminal_width()) if explain else []
        show(
            [
                *optimise_report.heading(schedule, terminal_width()),
                *score_report.scorecard(schedule, terminal_width()),
                *traced,
            ]
        )
    raise Exit(int(_faults(scored) > 0))


def _check_many(sources: list[DaySource], at: str, json: bool) -> int:
    """Print a line for each day. Return 2 if any is unreadable, 1 if infeasible, or else 0."""
    from ortui._reports.wording.import_caveats import caveats, caveats_json
    from ortui._scoring.score import score

    days = []
    documents: list[dict[str, Any]] = []
    rows, code = list[list[object]](), 0
    for source in sources:
        try:
            scored = score(_view(source, at))
        except OrtuiError as error:
            notes.error(error.message)
            documents.append({"file": source.name, "error": error.message})
            rows.append([Path(source.name).name, "", "unreadable", None, None, None])
            code = 2
            continue
        date, faults = str(scored.view.day.date), _faults(scored)
        days.append(scored.view.day)
        document = scored.to_json() | caveats_json(scored.view.day)
        documents.append({"file": source.name, "date": date, **document})
        verdict = "infeasible" if faults else "feasible"
        rows.append(
            [Path(source.name).name, date, verdict, len(scored.starts), faults, scored.total]
        )
        code = max(code, int(faults > 0))
    if json:
        show_json({"days": documents})
    else:
        show(table(["Day", "Date", "Verdict", "Cases", "Violations", "Total"], rows, 3))
        for text in caveats(days):
            show([[], *wrap(text, terminal_width())])
    return code


def options(
    day: DayPath,
    room: Annotated[str, Option("--room", metavar="ID", help="The room to reschedule.")],
    at: ViewFlag = "plan",
    expected: Annotated[
        bool, Option("--expected", help="Three candidates for the real day, and not as booked.")
    ] = False,
    keep_electives: KeepElectivesFlag = False,
    json: JsonFlag = False,
    site: SiteFlag = None,
    step: StepFlag = None,
    priority: PriorityFlag = None,
    date: DateFlag = None,
) -> None:
    """Compare the three best schedules for one room."""
    from ortui._planning.one_room.options import room_options
    from ortui._reports.pages import optimise_report
    from ortui._sessions.proposals.choices import of_options
    from ortui._sessions.proposals.comparison_layout import comparison
    from ortui._sessions.proposals.expected_schedule import past_days_for

    source = single_day(open_day_arguments([day], site, date, parse_settings(step, priority)), day)
    view = _view(source, at)
    if expected:
        with naming(day):
            real_day.show_candidates(source, view, room, json=json, keep_electives=keep_electives)
        return
    with naming(day):
        result = room_options(view, room)
    if json:
        show_json(result.to_json())
    else:
        page, width = of_options(result, past_days_for(source, view)), terminal_width()
        best = page.choices[1] if result.options else page.choices[-1]
        show([*optimise_report.heading(best.schedule, width), *comparison(page, [room], width)])
    raise Exit(int(result.fallback is not None))


def _progress(progress: "Progress") -> None:
    best = f"{progress.total:.2f}" if progress.feasible else "none yet"
    bound, seconds = progress.bound or 0, progress.seconds
    line = f"best {best}, bound {bound:.2f}, {seconds:.0f} s; Ctrl+C keeps the best"
    print(f"\r{line}\x1b[K", end="", file=sys.stderr, flush=True)


def optimise(
    day: DayPath,
    at: ViewFlag = "plan",
    expected: Annotated[
        bool, Option("--expected", help="A replan for the real day, and not the optimum as booked.")
    ] = False,
    max_instructions: Annotated[
        int | None,
        Option("--max-instructions", min=0, max=12, help="With --expected: besides placings."),
    ] = None,
    keep_electives: KeepElectivesFlag = False,
    time_limit: Annotated[float, Option("--time-limit", metavar="SECONDS", min=0, max=86400)] = 60,
    fresh: Annotated[
        bool, Option("--fresh", help="Plan from scratch: moving is free and nothing is cancelled.")
    ] = False,
    no_cancel: Annotated[bool, Option("--no-cancel", help="Cancel nothing.")] = False,
    max_moves: Annotated[
        int | None, Option("--max-moves", min=0, help="Change at most this many cases.")
    ] = None,
    move_rooms: Annotated[
        bool, Option("--move-rooms", help="Let cases move to their other allowed rooms.")
    ] = False,
    max_room_moves: Annotated[
        int | None,
        Option("--max-room-moves", min=0, help="Move at most this many; 3 by default."),
    ] = None,
    pin: Annotated[
        list[str] | None, Option("--pin", metavar="CASE", help="Keep this case where it is.")
    ] = None,
    out: Annotated[Path | None, Option("--out", help="Save the day with the new schedule.")] = None,
    force: ForceFlag = False,
    json: JsonFlag = False,
    site: SiteFlag = None,
    step: StepFlag = None,
    priority: PriorityFlag = None,
    date: DateFlag = None,
) -> None:
    """Re-optimise the whole day. Ctrl+C gives the best schedule so far."""
    from ortui._planning.whole_day.child import warm_up

    stop = threading.Event()
    signal.signal(signal.SIGINT, lambda *_: stop.set())
    warm_up()
    from ortui._planning.whole_day import problem, search
    from ortui._reports.pages import optimise_report

    if math.isnan(time_limit):
        raise InputError("--time-limit must be a number of seconds.")
    source = single_day(open_day_arguments([day], site, date, parse_settings(step, priority)), day)
    view = _view(source, at)
    if out:
        refuse_journalled(out)
        refuse_overwrite(out, force)
    with naming(day):
        view = problem.pinned(view, pin) if pin else view
    as_booked_only = {
        "--fresh": fresh,
        "--max-moves": max_moves is not None,
        "--max-room-moves": max_room_moves is not None,
    }
    expected_only = {
        "--max-instructions": max_instructions is not None,
        "--keep-electives": keep_electives,
    }
    for flag, given in (as_booked_only if expected else expected_only).items():
        if given:
            raise InputError(f"{flag} {'does not go with' if expected else 'needs'} --expected.")
    if expected:
        request = real_day.ReplanRequest(max_instructions, keep_electives, time_limit, out, force)
        with naming(day):
            real_day.show_replan(source, view, request, stop, json=json)
        return

    with naming(day):
        limits = problem.Limits.asked(
            not (fresh or no_cancel), max_moves, move_rooms, max_room_moves
        )
        if limits.max_room_moves and not problem.can_move_rooms(view):
            notes.warning(
                "No waiting case may take another room. Give rooms a 'group', or cases 'rooms'."
            )
        result = search.optimise(
            problem.fresh(view) if fresh else view,
            time_limit=time_limit,
            limits=limits,
            stop=stop,
            on_progress=_progress if sys.stderr.isatty() else None,
        )
    if sys.stderr.isatty():
        print("\r\x1b[K", end="", file=sys.stderr, flush=True)
    if result.trouble:
        notes.warning(result.trouble)
    if json:
        show_json(result.to_json())
    else:
        from ortui._sessions.proposals.expected_schedule import past_days_for

        show(optimise_report.report(result, past_days_for(source, view), terminal_width()))
    if out and result.feasible:
        _save(source, view, result, out, force)
    elif out:
        notes.warning(f"{out} was not written, since no feasible schedule was found.")
    raise Exit(int(not result.feasible))


def _save(source: DaySource, view: View, result: "Result", out: Path, force: bool) -> None:
    record, rooms = source.read().record, result.rooms
    kept = record.described() if view.at is NamedView.PLAN else record.merged()
    cases = tuple(replace(case, room=rooms.get(case.id, case.room)) for case in kept.cases)
    save_day(saved(replace(kept, cases=cases), view, result.score.starts), out, force=force)
    notes.warning(f"Saved as {out}.")
    if view.at is NamedView.PLAN and result.score.cancelled:
        notes.warning("Its cancelled cases stay in the plan view; check it with --at 00:00.")
    if view.at is NamedView.HINDSIGHT and rooms:
        notes.warning("In it, the moved cases' recorded times stand in their new rooms.")
