"""The entry point: one table of commands, and one place where errors become messages."""

import gc
import io
import logging
import os
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from ortui._cli import (
    advise,
    backtest,
    boards,
    export,
    feed,
    handover,
    import_log,
    init,
    learn,
    planning,
    publish,
    record,
    shift,
    simulate,
    study,
    upkeep,
)
from ortui._domain.errors import OrtuiError
from ortui._reports.styled_text import safe
from ortui._storage.file_io import notes
from ortui._version import VERSION

GC_THRESHOLD = 20_000
"""At the default of 700, collecting garbage delays the first screen."""

app = typer.Typer(
    help="Reschedule operating rooms during the day. With no command, 'ortui [DAY or FOLDER]' "
    "opens the board.",
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

COMMANDS: dict[str, Callable[..., None]] = {
    "replay": boards.replay,
    "live": boards.live,
    "check": planning.check,
    "advise": advise.advise,
    "options": planning.options,
    "optimise": planning.optimise,
    "optimize": planning.optimise,
    "record": record.record,
    "history": record.history,
    "pending": shift.pending,
    "evening": shift.evening,
    "handover": handover.handover,
    "publish": publish.publish,
    "sync": feed.sync,
    "listen": feed.listen,
    "status": upkeep.status,
    "backup": upkeep.backup,
    "purge": upkeep.purge,
    "demo": boards.demo,
    "import": import_log.import_,
    "export": export.export,
    "figures": export.figures,
    "init": init.init,
    "simulate": simulate.simulate,
    "learn": learn.learn,
    "backtest": backtest.backtest,
    "study": study.study,
}
for _name, _command in COMMANDS.items():
    app.command(_name, hidden=_name == "optimize")(_command)


@app.callback(invoke_without_command=True)
def _root(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    if version:
        print(f"ortui {VERSION}")
        raise typer.Exit


def _with_command(arguments: list[str]) -> list[str]:
    """A first word that is no command is a day, unless it can only be a mistyped command."""
    first = arguments[0] if arguments else "."
    mistyped = first.isalpha() and not os.path.exists(first)
    return (
        arguments
        if first in (*COMMANDS, "-h", "--help", "--version") or mistyped
        else ["replay", *arguments]
    )


class _Diagnostics(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(f"ortui: {safe(record.getMessage())}", file=sys.stderr)


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    notes.handlers[:] = [_Diagnostics()]
    notes.propagate = False
    gc.set_threshold(GC_THRESHOLD)
    try:
        app(_with_command(sys.argv[1:] if arguments is None else arguments), prog_name="ortui")
    except OrtuiError as error:
        notes.error(error.message)
        sys.exit(2)
    except OSError as error:
        notes.error(f"{error.filename or 'output'}: {error.strerror}.")
        sys.exit(2)
