"""`options --expected` and `optimise --expected`: plans for the real day."""

import threading
import time
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ortui._cli.output import show, show_json, terminal_width
from ortui._domain.events.applying import apply
from ortui._domain.schedule.view import View
from ortui._sessions.day_sources import DaySource
from ortui._storage.days.day_store import save_day
from ortui._storage.file_io import notes

if TYPE_CHECKING:
    from ortui._advice.search.judge import AdviceInputs
    from ortui._sessions.proposals.choices import Choices


class ReplanRequest(NamedTuple):
    cap: int | None
    keep_electives: bool
    seconds: float
    out: Path | None
    force: bool


def _inputs(source: DaySource, view: View, keep_electives: bool) -> "AdviceInputs":
    from ortui._sessions.proposals.advice_report import stored_inputs

    earlier = source.earlier(view.day.date)
    return stored_inputs(source.read(), view.now, earlier, keep_electives=keep_electives)


def _show(page: "Choices", rooms: list[str]) -> None:
    from ortui._reports.pages import optimise_report
    from ortui._sessions.proposals.comparison_layout import HowShown, comparison

    width = terminal_width()
    starred = page.choices[page.recommended or 0]
    lines = comparison(page, rooms, width, HowShown(page.recommended))
    show([*optimise_report.heading(starred.schedule, width), *lines])


def show_candidates(
    source: DaySource, view: View, room: str, *, json: bool, keep_electives: bool
) -> None:
    from ortui._scoring.score import score
    from ortui._sessions.proposals import plan_choices

    page = plan_choices.for_room(score(view), room, _inputs(source, view, keep_electives))
    if json:
        show_json(plan_choices.candidates_json(page))
    else:
        _show(page, [room])


def show_replan(
    source: DaySource, view: View, request: ReplanRequest, stop: threading.Event, *, json: bool
) -> None:
    from ortui._scoring.score import score
    from ortui._sessions.proposals import plan_choices

    began = time.monotonic()
    timer = threading.Timer(request.seconds, stop.set)
    timer.daemon = True
    timer.start()
    inputs = _inputs(source, view, request.keep_electives)
    page = plan_choices.best_replan(score(view), inputs, request.cap, stop)
    timer.cancel()
    if json:
        show_json(plan_choices.replan_json(page, began))
    else:
        _show(page, [])

    if request.out:
        proposal = page.choices[page.recommended or 0].proposal
        # As known then: a case that is given another room must not keep a later recorded start.
        known = source.read().record.as_of(view.now).known_at(view.now)
        save_day(
            apply(known, [proposal.event] if proposal else []), request.out, force=request.force
        )
        notes.warning(f"Saved the day as known at {view.name}, with this plan, as {request.out}.")
