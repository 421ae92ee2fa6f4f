"""The export and figures commands."""

import time
from pathlib import Path
from typing import Annotated

from typer import Option

from ortui._cli.common_flags import (
    DateFlag,
    DayPath,
    DayPaths,
    ForceFlag,
    JsonFlag,
    MapFlag,
    OrderFlag,
    PriorityFlag,
    SiteFlag,
    StepFlag,
)
from ortui._cli.day_arguments import open_day_arguments, single_day
from ortui._cli.flag_parsing import parse_settings
from ortui._cli.output import show, show_json, terminal_width
from ortui._domain.events.day_record import DayRecord
from ortui._domain.events.journal_entries import decisions_in_force
from ortui._domain.model.clock import DAY
from ortui._domain.model.day import MILESTONES
from ortui._domain.schedule.view import View, parse_at
from ortui._reports.styled_text import Span, table, wrap
from ortui._sessions.day_sources import DaySource
from ortui._storage.file_io import naming, write_file

StandingFlag = Annotated[
    str | None, Option("--at", metavar="VIEW", help="By default, the day as far as it has got.")
]


def _as_it_stands(source: DaySource, record: DayRecord, at: str | None) -> View:
    """The view that --at names or, without it, the day as far as it has got."""
    when = record.latest_view() if at is None else parse_at(at, record.day.clock)
    if at is None and isinstance(when, int):
        milestones = (getattr(c, name) or 0 for c in record.merged().cases for name in MILESTONES)
        when = max([when, *milestones])
        if when < (now := record.day.clock.elapsed(time.time())) < DAY:
            when = now
    with naming(source.name):
        return record.view(when)


def export(
    day: DayPath,
    out: Annotated[Path, Option("--out", help="Ending in .toml, .csv, .xlsx, .html or .txt.")],
    at: StandingFlag = None,
    force: ForceFlag = False,
    site: SiteFlag = None,
    step: StepFlag = None,
    priority: PriorityFlag = None,
    date: DateFlag = None,
) -> None:
    """Write a day, with its journal merged in, as a day file, a table or a report."""
    from ortui._reports.export.writers import export as write
    from ortui._scoring.score import score
    from ortui._sessions.proposals.proposal import decision_text

    source = single_day(open_day_arguments([day], site, date, parse_settings(step, priority)), day)
    snapshot = source.read()
    record = snapshot.record.with_site(source.flags)
    view = _as_it_stands(source, record, at)
    decided = decisions_in_force(snapshot.entries)
    decisions = [
        decision_text(e, view) for e in decided if not view.timed or e.event.at <= view.now
    ]
    write(view.day if at else record.merged(), score(view), decisions, out, force=force)
    show([[Span(f"Wrote {out}.")]])


def figures(
    days: DayPaths,
    at: StandingFlag = None,
    out: Annotated[Path | None, Option("--out", help="Also write the table as CSV.")] = None,
    force: ForceFlag = False,
    json: JsonFlag = False,
    site: SiteFlag = None,
    date: DateFlag = None,
    map_: MapFlag = None,
    day_first: OrderFlag = None,
) -> None:
    """Report on-time starts, turnover, utilisation, overtime and more, by day and overall."""
    from ortui._reports.export.writers import csv_text
    from ortui._reports.pages.manager_figures import LABELS, figure_rows, pooled, tally
    from ortui._reports.wording.import_caveats import caveats
    from ortui._scoring.score import score

    sources = open_day_arguments(days, site, date, None, map_, day_first)
    views = [_as_it_stands(source, source.record(), at) for source in sources]
    tallies = [(view.day.date, view.name, tally(score(view))) for view in views]
    overall = pooled(day_tally for _, _, day_tally in tallies).figures()
    by_day, for_all = [caveats([view.day]) for view in views], caveats(view.day for view in views)
    header, *rows = figure_rows(tallies, {name: LABELS[name] for name in overall})
    if out:
        written = [header, *rows]
        if for_all:
            column = [["Caveats"], *by_day, for_all]
            written = [[*row, " ".join(said)] for row, said in zip(written, column, strict=False)]
        write_file(out, csv_text(written), force=force)
    if json:
        each = [
            {"date": str(date), "view": name, **day_tally.figures(), **_if_any(said)}
            for (date, name, day_tally), said in zip(tallies, by_day, strict=True)
        ]
        show_json({"days": each, "all": overall, **_if_any(for_all)})
    else:
        remarks = [line for text in for_all for line in ([], *wrap(text, terminal_width()))]
        show([*table([str(name) for name in header], rows, 2), *remarks])


def _if_any(caveats: list[str]) -> dict[str, list[str]]:
    return {"caveats": caveats} if caveats else {}
