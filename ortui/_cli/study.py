"""`ortui study`: the paper's experiments on a folder of days."""

from pathlib import Path
from typing import Annotated

from platformdirs import user_cache_path
from typer import Argument, Option

from ortui._cli.common_flags import JobsFlag, JsonFlag, PriorityFlag, SiteFlag
from ortui._cli.day_arguments import open_day_arguments, records_with_view
from ortui._cli.flag_parsing import parse_settings
from ortui._cli.output import show, show_json, terminal_width, with_progress
from ortui._domain.errors import InputError, suggest
from ortui._domain.schedule.view import NamedView
from ortui._reports.styled_text import Span, table, wrap
from ortui._reports.wording.forecast_basis import TOO_KIND
from ortui._storage.file_io import notes
from ortui._storage.sites.site_file import save_priorities


def study(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="Day files, or a case log.")],
    only: Annotated[
        list[str] | None,
        Option(
            "--only", metavar="NAME", help="grid, priorities, adjustments, potential or policies."
        ),
    ] = None,
    policy: Annotated[
        list[str] | None, Option("--policy", metavar="NAME", help="Compare only these policies.")
    ] = None,
    time_limit: Annotated[
        float, Option("--time-limit", metavar="SECONDS", min=0, max=86400, help="For each solve.")
    ] = 10,
    step: Annotated[
        int, Option("--step", min=1, max=240, help="The grid for whole-day solves.")
    ] = 15,
    save: Annotated[
        bool, Option("--save-priorities", help="Write the calibrated priorities to the site file.")
    ] = False,
    results: Annotated[
        Path | None, Option("--results", metavar="FOLDER", help="Where finished runs are kept.")
    ] = None,
    jobs: JobsFlag = None,
    json: JsonFlag = False,
    site: SiteFlag = None,
    priority: PriorityFlag = None,
) -> None:
    """Run the paper's experiments on these days. Run it again to resume."""
    from ortui._simulation.policies import STUDIED, PolicyChoice
    from ortui._simulation.studies import NEED_HISTORY, STUDIES, Studies
    from ortui._simulation.study_cache import SavedRuns

    names = only or STUDIES
    for name in (name for name in names if name not in STUDIES):
        raise InputError(f"There is no study '{name}'. {suggest(name, STUDIES)}")
    policies = [PolicyChoice(name).name for name in policy or STUDIED]
    sources = open_day_arguments([folder], site, None, parse_settings(None, priority))
    needed = NamedView.PLAN if set(names).isdisjoint(NEED_HISTORY) else NamedView.REALISED
    records = records_with_view(needed, sources)
    saved_runs = SavedRuns(
        records, results or user_cache_path("ortui") / "study", jobs, with_progress
    )
    studies, by_study = Studies(saved_runs, time_limit, step, policies), {}
    for name in names:
        by_study[name] = getattr(studies, name)()
        for each in () if json else by_study[name]:
            show([[Span(each.title)], [], *table(each.columns, each.rows), []])
        if name in ("potential", "policies") and not json:
            show([*wrap(f"{TOO_KIND} For a fair one, run ortui backtest.", terminal_width()), []])
    if json:
        show_json({name: [each._asdict() for each in tables] for name, tables in by_study.items()})
    if save:
        save_priorities(sources[0].site_path, studies.calibrated())
        notes.warning(f"Saved the calibrated priorities to {sources[0].site_path}.")
