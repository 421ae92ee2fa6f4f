"""`ortui backtest`: how the forecasts and the advice would have done on recorded days."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ortui._cli.common_flags import ForceFlag, JobsFlag, JsonFlag, PriorityFlag, SiteFlag
from ortui._cli.day_arguments import open_day_arguments
from ortui._cli.flag_parsing import parse_settings
from ortui._cli.output import show, show_json, terminal_width, with_progress
from ortui._domain.errors import InputError
from ortui._storage.file_io import notes, refuse_overwrite, write_file


def backtest(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="Recorded days, or a case log.")],
    out: Annotated[
        Path | None, Option("--out", metavar="FILE", help="Also write a page with plots, as .html.")
    ] = None,
    advice_days: Annotated[
        int | None,
        Option("--advice-days", min=0, metavar="N", help="Try the advice on this many days."),
    ] = None,
    force: ForceFlag = False,
    jobs: JobsFlag = None,
    json: JsonFlag = False,
    site: SiteFlag = None,
    priority: PriorityFlag = None,
) -> None:
    """Measure the forecasts and the advice on your own recorded days."""
    from ortui._reports.backtest.findings import backtest_json, backtest_lines
    from ortui._reports.backtest.page import backtest_page
    from ortui._simulation.backtest import run

    if out:
        _refuse_if_unwritable(out, force)
    sources = open_day_arguments([folder], site, None, parse_settings(None, priority))
    result = run.backtest([source.record() for source in sources], with_progress, jobs, advice_days)

    if json:
        show_json(backtest_json(result))
    else:
        show(backtest_lines(result, terminal_width()))
    if out:
        write_file(out, backtest_page(result, folder.resolve().name), force=force)
        notes.warning(f"Wrote {out}.")


def _refuse_if_unwritable(out: Path, force: bool) -> None:
    """Before the work, which takes minutes."""
    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{out.name} must end in .html, since it is a page. For data, use --json.")
    refuse_overwrite(out, force)
