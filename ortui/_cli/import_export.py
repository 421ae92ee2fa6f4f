"""`ortui import`, `export` and `figures`: case logs in, and tables and reports out."""

import gc
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from ortui._cli.common_flags import (
    DateFlag,
    DayPath,
    DayPaths,
    EncodingFlag,
    ForceFlag,
    JsonFlag,
    MapFlag,
    OnlySiteFlag,
    OrderFlag,
    PriorityFlag,
    SheetFlag,
    SiteFlag,
    StepFlag,
    UnitFlag,
    WordFlag,
)
from ortui._cli.day_arguments import open_day_arguments, single_day
from ortui._cli.flag_parsing import parse_import_options, parse_settings
from ortui._cli.output import show, show_json, terminal_width
from ortui._domain.errors import InputError
from ortui._domain.events.day_record import DayRecord
from ortui._domain.events.journal_entries import decisions_in_force
from ortui._domain.model.clock import DAY
from ortui._domain.model.day import MILESTONES
from ortui._domain.model.site import Site
from ortui._domain.schedule.view import View, parse_at
from ortui._importing.import_options import (
    MAPPING_NAME,
    ImportOptions,
    dump_mapping,
    folder_mapping,
)
from ortui._reports.styled_text import Span, table, wrap
from ortui._sessions.day_sources import DaySource
from ortui._storage.days.day_file import dump_day
from ortui._storage.days.day_store import refuse_journalled
from ortui._storage.file_io import naming, notes, refuse_overwrite, write_file
from ortui._storage.sites.site_file import SITE_NAME, read_site
from ortui._storage.sites.site_template import site_template

if TYPE_CHECKING:
    from ortui._importing.days.import_log import ImportedLog

StandingFlag = Annotated[
    str | None, Option("--at", metavar="VIEW", help="By default, the day as far as it has got.")
]


def import_(
    file: Annotated[Path, Argument(metavar="FILE", help="A case log: CSV, TSV or a workbook.")],
    out: Annotated[Path, Option("--out", metavar="FOLDER", help="Where the days go.")],
    map_: MapFlag = None,
    words: WordFlag = None,
    save_map: Annotated[
        Path | None,
        Option(
            "--save-map",
            help=f"Save the mapping, for --map FILE. FOLDER/{MAPPING_NAME} is used unasked.",
        ),
    ] = None,
    ask: Annotated[
        bool | None,
        Option(
            "--ask/--no-ask",
            help="At a terminal, open the mapping screen always, or never. "
            "By default it opens for an unclear file.",
        ),
    ] = None,
    day_first: OrderFlag = None,
    encoding: EncodingFlag = None,
    sheet: SheetFlag = None,
    unit: UnitFlag = None,
    only_site: OnlySiteFlag = None,
    date: Annotated[
        str | None, Option("--date", metavar="YYYY-MM-DD", help="The day of a list with no dates.")
    ] = None,
    force: ForceFlag = False,
    json: JsonFlag = False,
) -> None:
    """Turn a case log into one day file a day, and a starter site file."""
    from ortui._importing.days.import_log import without_collection
    from ortui._reports.pages.import_summary import import_account, import_json

    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file. Name a folder.")
    if save_map:
        refuse_overwrite(save_map, force)
    options = parse_import_options(map_, day_first, encoding, sheet, unit, words, only_site, date)
    site = read_site(out / SITE_NAME) if (out / SITE_NAME).exists() else None
    mapping = out / MAPPING_NAME
    written = [f"Used the mapping in {mapping}."] if mapping.is_file() else []
    if json or not (sys.stdin.isatty() and sys.stdout.isatty()):
        ask = False
    with without_collection():
        imported, answered = _read(file, folder_mapping(out).then(options), site, ask)
        if answered:  # kept even if the days turn out to exist already
            write_file(mapping, dump_mapping(imported.log.mapping), force=True)
            written = [f"Saved the mapping as {mapping}, where import and sync find it."]
        written.append(_write_days(imported, out, force))
        gc.freeze()  # or the next collection walks through every case
    if options.date and any(day.date != options.date for day in imported.days):
        notes.warning("--date is for a list with no dates. This one's own were used.")
    if save_map:
        write_file(save_map, dump_mapping(imported.log.mapping), force=force or answered)
    if json:
        for warning in imported.log.warnings:
            notes.warning(warning)
        show_json(import_json(imported))
    else:
        show(import_account(imported, str(out), written))


def _read(
    file: Path, options: ImportOptions, site: Site | None, ask: bool | None
) -> tuple["ImportedLog", bool]:
    """The log's days, and whether the user went through the mapping screen for them."""
    from ortui._importing.days.import_log import import_log
    from ortui._importing.rows.parsed_log import UnclearLogError

    if not ask:
        try:
            imported = import_log(file, options, site)
        except UnclearLogError:
            if ask is False:
                raise
        else:
            if ask is False or not imported.log.unclear:
                return imported, False
    from ortui._tui.mapping.launch import ask_for_mapping

    answers = ask_for_mapping(file, options, site)
    if answers is None:
        notes.warning("Nothing was imported. With --no-ask, it goes ahead or says what is lacking.")
        raise Exit(2)
    return import_log(file, answers, site), True


def _write_days(imported: "ImportedLog", folder: Path, force: bool) -> str:
    """Write the days and any missing site file, and return a sentence about the site file.

    Every path is checked before any is written.
    """
    site, paths = imported.site, [folder / f"{day.date}.toml" for day in imported.days]
    for path in paths:
        refuse_journalled(path)
        refuse_overwrite(path, force)
    said = f"Kept {folder / SITE_NAME} as it was."
    if not (folder / SITE_NAME).exists():  # first, since it may declare what the days need
        write_file(folder / SITE_NAME, site_template(site))
        guesses = ", first those marked GUESS" if site != Site() else ""
        said = f"Wrote {folder / SITE_NAME}. Set your own values there{guesses}."
    for day, path in zip(imported.days, paths, strict=True):
        write_file(path, dump_day(day, site), force=force, sync=False)
    return said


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
