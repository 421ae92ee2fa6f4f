"""The import command."""

import gc
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from ortui._cli.common_flags import (
    EncodingFlag,
    ForceFlag,
    JsonFlag,
    MapFlag,
    OnlySiteFlag,
    OrderFlag,
    SheetFlag,
    UnitFlag,
    WordFlag,
)
from ortui._cli.flag_parsing import parse_import_options
from ortui._cli.output import show, show_json
from ortui._domain.errors import InputError
from ortui._domain.model.site import Site
from ortui._importing.import_options import (
    MAPPING_NAME,
    ImportOptions,
    dump_mapping,
    folder_mapping,
)
from ortui._storage.days.day_file import dump_day
from ortui._storage.days.day_store import refuse_journalled
from ortui._storage.file_io import notes, refuse_overwrite, write_file
from ortui._storage.sites.site_file import SITE_NAME, read_site
from ortui._storage.sites.site_template import site_template

if TYPE_CHECKING:
    from ortui._importing.days.import_log import ImportedLog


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
    times_as_written: Annotated[
        bool | None,
        Option(
            "--times-as-written/--times-in-site-zone",
            help="Whether UTC and offset stamps stay as written. By default they are converted.",
        ),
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
    options = options.then(ImportOptions(times_as_written=times_as_written))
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
