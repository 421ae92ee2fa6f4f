"""`ortui pending` and `ortui evening`: two parts of the live board, for a script."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ortui._cli.common_flags import DateFlag, JsonFlag, SiteFlag
from ortui._cli.handover import DayOrFolder, MinuteFlag, day_to_tell
from ortui._cli.output import show, show_json, terminal_width
from ortui._domain.model.clock import hhmm
from ortui._reports.styled_text import wrap

if TYPE_CHECKING:
    from ortui._sessions.live.live_session import LiveSession


def _session(day: Path, at: str | None, site: Path | None, date: str | None) -> "LiveSession":
    source = day_to_tell(day, site, date, at)
    instant = time.time() if at is None else source.timestamp_of(at)
    return source.open(lambda: instant)


def evening(
    day: DayOrFolder,
    at: MinuteFlag = None,
    json: JsonFlag = False,
    site: SiteFlag = None,
    date: DateFlag = None,
) -> None:
    """Say which rooms run on as staff go home, and what to do with each last case."""
    from ortui._reports.pages import score_report
    from ortui._sessions.evening.evening_report import report_evening

    live = _session(day, at, site, date)
    report = report_evening(live.drawn_schedule, live.past_days())
    if json:
        show_json(report.to_json())
    else:
        show([*score_report.title(live.view), [], *report.lines(terminal_width())])


def pending(
    day: DayOrFolder,
    at: MinuteFlag = None,
    json: JsonFlag = False,
    site: SiteFlag = None,
    date: DateFlag = None,
) -> None:
    """List the emergency queue, who is blocked or has no bed, and whom to send for."""
    from ortui._advice.search.closed_rooms import rooms_to_open
    from ortui._reports.pages import score_report
    from ortui._reports.wording.patient_status import waits_for
    from ortui._reports.wording.pending import advice_by_case, pending_cases
    from ortui._sessions.proposals.advice_report import report_advice

    live = _session(day, at, site, date)
    view, report = live.view, report_advice(live.score, live.advice_inputs)
    cases, sends, offers = pending_cases(view), live.sends_due(), rooms_to_open(view)

    if json:
        places: dict[str, Any] = {
            each.case: {"room": each.room, "start": hhmm(each.start)}
            for each in report.instructions
        }
        listed = [each.to_json(view) | {"advised": places.get(each.case.id)} for each in cases]
        show_json(
            {
                "cases": listed,
                "left_over": [
                    {"case": each.case.id, "date": str(each.date), "started": each.case.running}
                    for each in live.left_over()
                ],
                "send_for": [each.to_json() for each in sends],
                "rooms_to_open": [
                    {"case": each.case, "room": each.room, "from": hhmm(each.from_)}
                    for each in offers
                ],
            }
        )
        return

    advice, said = advice_by_case(view, report.instructions, report.advice.stand_ins), []
    for each in cases:
        facts = filter(None, [each.facts(view), advice.get(each.case.id)])
        said.append(f"{each.case.id} {waits_for(each.case)}: {'; '.join(facts)}.")
    said += [f"{each.case.id}, from {each.date}: {each.question}" for each in live.left_over()]
    said += [f"{each.words(view)}." for each in sends]
    for closed in offers:
        command = f"ortui record DAY open {closed.room} --from {hhmm(closed.from_)}"
        said.append(f"{closed.sentence(view)} To do so: {command}")
    lines = (
        line for text in said or ["Nothing is pending."] for line in wrap(text, terminal_width())
    )
    show([*score_report.title(view), [], *lines])
