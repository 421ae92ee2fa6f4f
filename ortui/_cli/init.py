"""`ortui init`: a site file and an empty day to start from."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ortui._cli.common_flags import ForceFlag
from ortui._cli.output import show
from ortui._domain.errors import InputError
from ortui._domain.model.clock import wall_time
from ortui._domain.model.clock_changes import site_on
from ortui._domain.model.day import MAX_ROOMS, Day
from ortui._domain.model.room import Room
from ortui._domain.model.site import Site
from ortui._reports.styled_text import Span
from ortui._storage.days.day_file import dump_day
from ortui._storage.days.day_store import refuse_journalled
from ortui._storage.file_io import naming, write_file
from ortui._storage.sites.site_file import SITE_NAME, folder_site
from ortui._storage.sites.site_template import site_template
from ortui._storage.toml_values import read_date

_ROOMS = 4
_HEADER = """\
# A room may also have:
#   anaesthetist = "A1"   rooms may share one
#   group = "ortho"       electives may be moved between the rooms of one group, and nowhere else
# To give every new day these rooms, list them in site.toml, which also explains equipment.
"""


def init(
    folder: Annotated[Path, Argument(metavar="[FOLDER]")] = Path(),
    date: Annotated[
        str | None, Option("--date", metavar="YYYY-MM-DD", help="Today by default.")
    ] = None,
    rooms: Annotated[
        int | None,
        Option(
            "--rooms",
            min=0,
            max=MAX_ROOMS,
            help=f"Rooms, open 08:00 to 16:00. By default the site's own, or else {_ROOMS}.",
        ),
    ] = None,
    force: ForceFlag = False,
) -> None:
    """Write a commented site file and a day with no cases."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder.")
    site = folder_site(folder)
    today = wall_time(site.zone).date()
    with naming("--date"):
        when = today if date is None else read_date(date)
    path, site_path = folder / f"{when}.toml", folder / SITE_NAME
    if rooms is not None or not site.rooms:
        numbers = range(1, (_ROOMS if rooms is None else rooms) + 1)
        site = replace(site, rooms=tuple(Room(f"OR{n}", 8 * 60, 16 * 60) for n in numbers))
    dated = site_on(site, when)
    refuse_journalled(path)
    write_file(path, _HEADER + dump_day(Day(when, dated.rooms, site=dated), site), force=force)
    if site_path.exists():
        said = f"Kept {site_path} as it was."
    else:
        write_file(site_path, site_template(Site()))
        said = f"Wrote {site_path}. Set your own values there."
    opens = folder if when == today else path
    show([[Span(said)], [Span(f"Wrote {path}. Add its cases with: ortui live {opens}")]])
