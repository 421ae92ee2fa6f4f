"""The arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ortui._importing.import_options import UNITS

DayPath = Annotated[Path, Argument(metavar="DAY", help="A day file, or a case log with --date.")]
DayPaths = Annotated[
    list[Path], Argument(metavar="DAY...", help="Day files, folders or case logs.")
]
ViewFlag = Annotated[
    str, Option("--at", metavar="VIEW", help="plan, realised, hindsight or HH:MM.")
]
SiteFlag = Annotated[
    Path | None, Option("--site", help="Use this instead of the site.toml beside the day.")
]
StepFlag = Annotated[
    int | None, Option("--step", help="Propose starts on multiples of this many minutes.")
]
PriorityFlag = Annotated[
    list[str] | None,
    Option("--priority", metavar="NAME=N", help="Set a priority, such as patient=2."),
]
DateFlag = Annotated[
    str | None, Option("--date", metavar="YYYY-MM-DD", help="The day to take from a log or folder.")
]
KeepElectivesFlag = Annotated[
    bool, Option("--keep-electives", help="Move no elective to another room.")
]
JsonFlag = Annotated[bool, Option("--json", help="Print JSON.")]
ForceFlag = Annotated[bool, Option("--force", help="Overwrite existing files.")]
JobsFlag = Annotated[
    int | None, Option("--jobs", min=1, max=256, help="Processes; one a core by default.")
]
MapFlag = Annotated[
    list[str] | None,
    Option(
        "--map",
        metavar="FIELD=COLUMN",
        help="Say which column of a log holds a field, or name a saved mapping.",
    ),
]
OrderFlag = Annotated[
    bool | None, Option("--day-first/--month-first", help="How a log writes 01/02/2026.")
]
EncodingFlag = Annotated[str | None, Option("--encoding", help="A log's encoding, such as cp1250.")]
SheetFlag = Annotated[str | None, Option("--sheet", help="The workbook sheet that holds the log.")]
UnitFlag = Annotated[
    str | None, Option("--unit", metavar="|".join(UNITS), help="The unit of a log's durations.")
]
WordFlag = Annotated[
    list[str] | None,
    Option(
        "--word",
        metavar="FIELD:WORD=MEANING",
        help="Say what a local word means, as in urgency:P1=emergency, status:X=cancelled, "
        "room:Main1=OR1 or equipment:II=C-arm.",
    ),
]
OnlySiteFlag = Annotated[
    str | None, Option("--only-site", metavar="NAME", help="Read only this hospital's cases.")
]
