"""`ortui advise`: the board's recommendations as text or JSON."""

import time
from typing import Annotated

from typer import Option

from ortui._cli.common_flags import (
    DateFlag,
    DayPath,
    JsonFlag,
    KeepElectivesFlag,
    PriorityFlag,
    SiteFlag,
    StepFlag,
)
from ortui._cli.day_arguments import open_day_arguments, single_day
from ortui._cli.flag_parsing import parse_settings
from ortui._cli.output import show, show_json, terminal_width
from ortui._domain.errors import InputError
from ortui._domain.model.clock import LAST_MINUTE
from ortui._domain.model.day import Day
from ortui._domain.schedule.view import parse_minute
from ortui._reports.styled_text import Line, Span, wrap
from ortui._storage.file_io import naming
from ortui._storage.sites.site_file import read_settings


def _minute(day: Day, at: str | None) -> int:
    """The minute that --at names or, without it, the present one on today's day."""
    if at is None:
        if 0 <= (now := day.clock.elapsed(time.time())) < LAST_MINUTE:
            return now
        raise InputError(f"{day.date} is not today, so give the time: --at HH:MM.")
    return parse_minute(at, day.clock)


def advise(
    day: DayPath,
    at: Annotated[
        str | None, Option("--at", metavar="HH:MM", help="Now by default, on today's day.")
    ] = None,
    level: Annotated[
        str | None,
        Option("--level", metavar="quiet|normal|keen", help="How readily it asks for a call."),
    ] = None,
    keep_electives: KeepElectivesFlag = False,
    json: JsonFlag = False,
    site: SiteFlag = None,
    step: StepFlag = None,
    priority: PriorityFlag = None,
    date: DateFlag = None,
) -> None:
    """Say what the board recommends, and which rooms need attention."""
    from ortui._reports.pages import score_report
    from ortui._reports.wording.room_alerts import AlertKind
    from ortui._sessions.proposals.advice_report import NOTHING_TO_DO, report_stored_advice

    flags = parse_settings(step, priority)
    if level:
        with naming("on the command line"):
            flags |= read_settings({"advice": {"level": level}}, day.parent)
    source = single_day(open_day_arguments([day], site, date, flags), day)
    snapshot = source.read()
    with naming(source.name):
        minute = _minute(snapshot.day, at)
    earlier = source.earlier(snapshot.day.date)
    seen = report_stored_advice(
        snapshot, source.flags, minute, earlier, keep_electives=keep_electives
    )
    if json:
        show_json(seen.to_json())
        return
    alerts = (a for a in seen.attention if a.kind not in (AlertKind.ADVICE, AlertKind.TEAMS))
    late = {risk.case.id for risk in seen.at_risk}  # their warnings head the page
    in_full = [i.action_and_effects if i.case in late else i.sentence for i in seen.instructions]
    sections = {
        "In full": in_full,
        "Worth knowing": [hint.words for hint in seen.hints],
        "Rooms to watch": [alert.sentence for alert in alerts],
    }
    width = terminal_width()
    first = [*(r.sentence for r in seen.at_risk), *(f"{s.words}." for s in seen.shortages)]
    lines: list[Line] = [line for sentence in first for line in wrap(sentence, width)]
    lines += score_report.title(seen.current.view)
    to_do = [line for each in seen.instructions for line in score_report.summary_lines(each, width)]
    lines += [[], [Span("To do")], *(to_do or wrap(NOTHING_TO_DO, width, lead="  "))]
    for heading, sentences in sections.items():
        if sentences:
            lines += [[], [Span(heading)]]
            lines += [line for each in sentences for line in wrap(each, width, lead="  ")]
    show([*lines, [], *wrap(seen.basis, width)])
