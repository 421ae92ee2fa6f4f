"""`ortui simulate`: playing days out under two policies, and comparing them."""

from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Annotated

from typer import Option

from ortui._cli.common_flags import (
    DateFlag,
    DayPaths,
    JobsFlag,
    JsonFlag,
    PriorityFlag,
    SiteFlag,
    StepFlag,
)
from ortui._cli.day_arguments import open_day_arguments, records_with_view
from ortui._cli.flag_parsing import parse_settings
from ortui._cli.output import show, show_json, terminal_width, with_progress
from ortui._domain.model.clock import parse_typed
from ortui._domain.schedule.view import NamedView
from ortui._reports.styled_text import Span, count, table, wrap
from ortui._reports.wording.forecast_basis import TOO_KIND

_EVEN_WITH_DELAYS = (
    "Even with delays, a day differs from its record where that ran out of list order, broke a "
    "rule, or cancelled a case after its turn. To judge a policy, compare it with first-free."
)


def simulate(
    days: DayPaths,
    policy: Annotated[
        str,
        Option(
            "--policy",
            metavar="NAME",
            help="recorded, in-order, first-free, room, periodic, whole-day, advised, "
            "candidates or replan.",
        ),
    ] = "in-order",
    against: Annotated[
        str, Option("--against", metavar="NAME", help="The policy to compare with.")
    ] = "in-order",
    delays: Annotated[
        bool, Option("--delays", help="Each case keeps its recorded turnover and late start.")
    ] = False,
    keep_rooms: Annotated[
        bool, Option("--keep-rooms", help="advised: move no case to another room.")
    ] = False,
    keep_electives: Annotated[
        bool, Option("--keep-electives", help="advised: move no elective to another room.")
    ] = False,
    times: Annotated[
        str, Option("--times", help="periodic, candidates, replan: when to act.")
    ] = "10:00,12:00,14:00",
    order: Annotated[
        str,
        Option(
            "--order", help="periodic: file, reverse, latest (most overtime first) or OR2,OR1,..."
        ),
    ] = "file",
    nodes: Annotated[
        int, Option("--nodes", min=1, help="whole-day: search nodes for each solve.")
    ] = 50,
    seed: Annotated[int, Option("--seed", min=0, help="advised: for the sampled futures.")] = 0,
    jobs: JobsFlag = None,
    json: JsonFlag = False,
    site: SiteFlag = None,
    step: StepFlag = None,
    priority: PriorityFlag = None,
    date: DateFlag = None,
) -> None:
    """Play days out under a policy, and compare it day by day with another."""
    from ortui._simulation import simulate_day
    from ortui._simulation.paired_statistics import paired
    from ortui._simulation.parallel import in_parallel
    from ortui._simulation.policies import PolicyChoice

    moments = tuple(map(parse_typed, times.split(",")))
    other = PolicyChoice(against, seed, times=moments, order=order, nodes=nodes, delays=delays)
    choices = [replace(other, name=policy, keep_rooms=keep_rooms, keep_electives=keep_electives)]
    if other.label != choices[0].label:
        choices.append(other)
    sources = open_day_arguments(days, site, date, parse_settings(step, priority))
    needed = NamedView.REALISED if "recorded" in (policy, against) else NamedView.PLAN
    records = records_with_view(needed, sources)
    earlier = [source.earlier(r.day.date) for source, r in zip(sources, records, strict=True)]
    tasks = [
        (record, choice, before)
        for choice in choices
        for record, before in zip(records, earlier, strict=True)
    ]
    done = dict(with_progress(in_parallel(simulate_day.simulate, tasks, jobs), len(tasks)))
    ordered = [done[number] for number in range(len(tasks))]
    ours, theirs = ordered[: len(records)], ordered[-len(records) :]
    differences = paired([run.measures() for run in ours], [run.measures() for run in theirs])
    pairs = list(zip(ours, theirs, strict=True))
    better = sum(a.score.total < b.score.total - 1e-6 for a, b in pairs)
    if json:
        document = {
            "days": [run.to_json() for run in ours],
            "mean_total": fmean(r.score.total for r in ours),
        }
        measures = {name: each._asdict() for name, each in differences.items()}
        document |= {"policy": policy, "against": against, "delays": delays}
        show_json(document | {"better_days": better, "measures": measures})
        return
    labels, compared = [choice.label for choice in choices], len(choices) > 1
    totals = [
        [Path(source.name).name, *[a.score.total, b.score.total][: len(choices)]]
        for source, (a, b) in zip(sources, pairs, strict=True)
    ]
    rows = []
    for name, (mean, baseline, margin) in differences.items():
        shift = mean - baseline
        interval = None if margin is None else f"{shift - margin:.2f} to {shift + margin:.2f}"
        rows.append([name, mean, *[baseline, shift, interval] * compared])
    columns = ["Mean a day", *labels, *["Difference", "95% interval"] * compared]
    verdict = f"{labels[0]} is better than {labels[-1]} on {better} of {count(len(ours), 'day')}."
    show(
        [
            *table(["Day", *labels], totals),
            [],
            *table(columns, rows),
            *[[], [Span(verdict)]] * compared,
        ]
    )
    if compared and "recorded" in (policy, against):
        caution = _EVEN_WITH_DELAYS if delays else f"{TOO_KIND} Add --delays for a fairer one."
        show(wrap(caution, terminal_width()))
