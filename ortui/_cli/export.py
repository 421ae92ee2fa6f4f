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
        cases = record.merged().cases
        stages = (getattr(case, name) or 0 for case in cases for name in (*MILESTONES, "no_bed"))
        when = max([when, *stages, *(block.since for case in cases for block in case.blocks)])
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
    from ortui._reports.export.day_report import DayReport
    from ortui._reports.export.writers import export as write
    from ortui._sessions.proposals.expected_schedule import expected_schedule
    from ortui._sessions.proposals.proposal import decision_text

    source = single_day(open_day_arguments([day], site, date, parse_settings(step, priority)), day)
    snapshot = source.read()
    record = snapshot.record.with_site(source.flags)
    view = _as_it_stands(source, record if at else record.alone(), at)
    decided = decisions_in_force(snapshot.entries)
    decisions = [
        decision_text(e, view) for e in decided if not view.timed or e.event.at <= view.now
    ]
    carried = snapshot.as_other_day.told.moved_to
    report = DayReport(expected_schedule(source, view), decisions, carried)
    write(view.day if at else record.merged(), report, out, force=force)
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
    from ortui._reports.pages.manager_figures import LABELS, figure_rows, lost_label, pooled, tally
    from ortui._reports.wording.hold_ups import held_up
    from ortui._reports.wording.import_caveats import caveats
    from ortui._sessions.proposals.expected_schedule import expected_schedule

    sources = open_day_arguments(days, site, date, None, map_, day_first)
    views = [_as_it_stands(source, source.record().alone(), at) for source in sources]
    scores = (expected_schedule(*pair).drawn for pair in zip(sources, views, strict=True))
    tallies = [(each.view.day.date, each.view.name, tally(each)) for each in scores]
    overall, held = pooled(counts for _, _, counts in tallies), list(map(held_up, views))
    by_day, for_all = [caveats([view.day]) for view in views], caveats(view.day for view in views)
    header, *rows = figure_rows(tallies, {name: LABELS[name] for name in overall.figures()})
    lost = overall.minutes_lost.most_common()
    held_texts = [[f"{name}: {text}." for name, text in each.items()] for each in held]
    if out:
        counted = [*(counts for _, _, counts in tallies), overall]
        columns: dict[str, list[object]] = {
            lost_label(reason): [each.minutes_lost[reason] for each in counted]
            for reason, _ in lost
        }
        if any(held):
            columns["Held up"] = [*map(" ".join, held_texts), ""]
        if for_all:
            columns["Caveats"] = [*map(" ".join, by_day), " ".join(for_all)]
        body = [[*row, *(cells[k] for cells in columns.values())] for k, row in enumerate(rows)]
        write_file(out, csv_text([[*header, *columns], *body]), force=force)
    if json:
        documents = [
            {"date": str(date), "view": name, **counts.figures()}
            | _if_any(minutes_lost=counts.minutes_lost, held_up=waiting, caveats=said)
            for (date, name, counts), waiting, said in zip(tallies, held, by_day, strict=True)
        ]
        together = overall.figures() | _if_any(minutes_lost=overall.minutes_lost)
        show_json({"days": documents, "all": together, **_if_any(caveats=for_all)})
        return
    lines, width = table([str(name) for name in header], rows, 2), terminal_width()
    if lost:
        lines += [[], *table(["Reason", "Minutes lost"], lost)]
    for view, texts in zip(views, held_texts, strict=True):
        if texts:
            lines += [[], [Span(f"Held up on {view.day.date}")]]
            lines += [line for text in texts for line in wrap(text, width, lead="  ")]
    show([*lines, *(line for text in for_all for line in ([], *wrap(text, width)))])


def _if_any(**parts: object) -> dict[str, object]:
    return {name: part for name, part in parts.items() if part}
