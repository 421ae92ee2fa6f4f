"""import, export, figures and init."""

import datetime as dt
import time
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ortui._cli import shared as s
from ortui._domain.day import MAX_ROOMS, Day, Room
from ortui._domain.entries import standing_decisions
from ortui._domain.errors import InputError
from ortui._domain.events import Record
from ortui._domain.site import Site
from ortui._domain.view import View, parse_at
from ortui._files.day_file import dump_day
from ortui._files.logs.days import Imported, import_log
from ortui._files.logs.mapping import dump_mapping
from ortui._files.site_file import SITE_NAME
from ortui._files.site_template import site_template
from ortui._files.sources import Source, refuse_journalled
from ortui._files.text import naming, refuse_overwrite, write_file
from ortui._files.values import read_date
from ortui._reports.lines import Line, Span, count, table

StandingFlag = Annotated[
    str | None, Option("--at", metavar="VIEW", help="By default, the day as far as it has got.")
]


def _write_days(days: list[Day], site: Site, folder: Path, force: bool) -> str:
    """All are checked before any is written. A site file that is already there always stays."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder.")
    paths = [folder / f"{day.date}.toml" for day in days]
    for path in paths:
        refuse_journalled(path)
        refuse_overwrite(path, force)
    for day, path in zip(days, paths, strict=True):
        write_file(path, dump_day(day), force=force, sync=False)
    if (site_path := folder / SITE_NAME).exists():
        return f"Kept {site_path} as it was."
    write_file(site_path, site_template(site))
    guesses = ", first those marked GUESS" * (site != Site())
    return f"Wrote {site_path}. Set your own values there{guesses}."


def import_(
    file: Annotated[Path, Argument(metavar="FILE", help="A case log: CSV, TSV or xlsx.")],
    out: Annotated[Path, Option("--out", metavar="FOLDER", help="Where the days go.")],
    map_: s.MapFlag = None,
    save_map: Annotated[
        Path | None, Option("--save-map", help="Save the mapping, for --map FILE.")
    ] = None,
    day_first: s.OrderFlag = None,
    encoding: s.EncodingFlag = None,
    sheet: s.SheetFlag = None,
    unit: s.UnitFlag = None,
    force: s.ForceFlag = False,
    json: s.JsonFlag = False,
) -> None:
    """Turn a case log into one day file a day, and a starter site file."""
    hints = s.hints(map_, day_first, encoding, sheet, unit)
    if save_map:
        refuse_overwrite(save_map, force)
    imported = import_log(file, hints)
    log, said = imported.log, _write_days(imported.days, imported.site, out, force)
    if save_map:
        write_file(save_map, dump_mapping({**hints.columns, **log.columns}), force=force)
    if json:
        left_out = [{"line": line, "reason": reason} for line, reason in log.left_out]
        counts = {"days": len(imported.days), "rows": log.rows_in, "cases": imported.kept}
        s.show_json(
            counts
            | {"columns": log.columns, "assumptions": log.assumptions(), "left_out": left_out}
        )
    else:
        s.show([*_account(imported, out), [Span(said)]])


def _account(imported: Imported, out: Path) -> list[Line]:
    log, days = imported.log, imported.days
    texts = ["", *log.assumptions(), ""]
    texts += [f"Left out line {line}: {reason}." for line, reason in log.left_out]
    texts += [
        f"{count(log.rows_in, 'row')} read: {imported.kept:,} kept, "
        f"{len(log.left_out):,} left out.",
        f"Wrote {count(len(days), 'day')} with {count(imported.kept, 'case')}, "
        f"{days[0].date} to {days[-1].date}, to {out}.",
    ]
    return [*table(["Field", "Column"], log.columns.items(), 2), *([Span(text)] for text in texts)]


def _as_it_stands(source: Source, record: Record, at: str | None) -> View:
    when = record.standing() if at is None else parse_at(at)
    if (
        at is None
        and isinstance(when, int)
        and when < (now := record.day.clock.elapsed(time.time())) < 24 * 60
    ):
        when = now
    with naming(source.name):
        return record.view(when)


def export(
    day: s.DayPath,
    out: Annotated[Path, Option("--out", help="Ending in .toml, .csv, .xlsx, .html or .txt.")],
    at: StandingFlag = None,
    force: s.ForceFlag = False,
    site: s.SiteFlag = None,
    step: s.StepFlag = None,
    priority: s.PriorityFlag = None,
    date: s.DateFlag = None,
) -> None:
    """Write a day, with its journal merged in, as a day file, a table or a report."""
    from ortui._reports.export import export as write
    from ortui._scoring.score import score
    from ortui._sessions.proposals import decision_text

    source = s.only(s.days_of([day], site, date, s.settings(step, priority)), day)
    snapshot = source.read()
    record = snapshot.record.with_site(source.flags)
    view = _as_it_stands(source, record, at)
    decided = standing_decisions(snapshot.entries)
    decisions = [
        decision_text(e, view) for e in decided if not view.timed or e.event.at <= view.now
    ]
    write(view.day if at else record.merged(), score(view), decisions, out, force=force)
    s.show([[Span(f"Wrote {out}.")]])


def figures(
    days: s.DayPaths,
    at: StandingFlag = None,
    out: Annotated[Path | None, Option("--out", help="Also write the table as CSV.")] = None,
    force: s.ForceFlag = False,
    json: s.JsonFlag = False,
    site: s.SiteFlag = None,
    date: s.DateFlag = None,
    map_: s.MapFlag = None,
    day_first: s.OrderFlag = None,
) -> None:
    """Report on-time starts, turnover, utilisation, overtime and more, by day and overall."""
    from ortui._reports.export import csv_text
    from ortui._reports.figures import figure_rows, pooled, tally
    from ortui._scoring.score import score

    sources = s.days_of(days, site, date, None, map_, day_first)
    views = (_as_it_stands(source, source.record(), at) for source in sources)
    tallies = [(view.day.date, view.name, tally(score(view))) for view in views]
    header, *rows = figure_rows(tallies)
    if out:
        write_file(out, csv_text([header, *rows]), force=force)
    if json:
        each = [
            {"date": str(date), "view": name, **found.figures()} for date, name, found in tallies
        ]
        s.show_json({"days": each, "all": pooled(found for _, _, found in tallies).figures()})
    else:
        s.show(table([str(name) for name in header], rows, 2))


def init(
    folder: Annotated[Path, Argument(metavar="[FOLDER]")] = Path(),
    date: Annotated[
        str | None, Option("--date", metavar="YYYY-MM-DD", help="Today by default.")
    ] = None,
    rooms: Annotated[
        int, Option("--rooms", min=0, max=MAX_ROOMS, help="Rooms, open 08:00 to 16:00.")
    ] = 4,
    force: s.ForceFlag = False,
) -> None:
    """Write a commented site file and a day with no cases."""
    with naming("--date"):
        when = dt.date.today() if date is None else read_date(date)
    day = Day(when, tuple(Room(f"OR{number + 1}", 8 * 60, 16 * 60) for number in range(rooms)))
    said, path = _write_days([day], Site(), folder, force), folder / f"{when}.toml"
    s.show([[Span(said)], [Span(f"Wrote {path}. Add its cases with: ortui live {path}")]])
