"""Opening the days that a command's arguments name."""

from pathlib import Path

from ortui._cli.flag_parsing import parse_import_options
from ortui._domain.errors import InputError
from ortui._domain.events.day_record import DayRecord
from ortui._domain.schedule.view import At
from ortui._sessions.day_sources import DaySource, open_days
from ortui._storage.file_io import naming
from ortui._storage.sites.site_file import Settings


def open_day_arguments(
    paths: list[Path],
    site: Path | None,
    date: str | None = None,
    flags: Settings | None = None,
    maps: list[str] | None = None,
    day_first: bool | None = None,
) -> list[DaySource]:
    """The days in these files, folders and case logs, or only the one on `date`."""
    options = parse_import_options(maps, day_first, date=date)
    return open_days(paths, site=site, date=options.date, flags=flags, options=options)


def single_day(sources: list[DaySource], path: Path) -> DaySource:
    """The one day that `path` gave. Raise InputError if it gave several."""
    if len(sources) > 1:
        raise InputError(f"{path} holds {len(sources)} days. Pick one with --date YYYY-MM-DD.")
    return sources[0]


def records_with_view(at: At, sources: list[DaySource]) -> list[DayRecord]:
    """Read every day before long work begins, refusing one that lacks this view."""
    records = [source.record() for source in sources]
    for source, record in zip(sources, records, strict=True):
        with naming(source.name):
            record.view(at)
    return records
