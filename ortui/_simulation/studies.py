"""The paper's experiments, on any hospital's days."""

from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import NamedTuple

from ortui._domain.model.clock import hhmm
from ortui._domain.model.site import STAKEHOLDERS
from ortui._domain.schedule.view import NamedView
from ortui._simulation.paired_statistics import paired
from ortui._simulation.policies import NAMES, PolicyChoice
from ortui._simulation.study_cache import SavedRuns
from ortui._simulation.study_runs import Play, Row, Solve

STUDIES = ("grid", "priorities", "adjustments", "potential", "policies")
NEED_HISTORY = ("potential", "policies")
_TIMES = (600, 720, 840)
_TOTALS = ("total", "total without cancellations", "cancellations")
Cell = str | float | None


class Table(NamedTuple):
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]


def _mean(values: Iterable[float]) -> float | None:
    return fmean(listed) if (listed := list(values)) else None


def _solved(row: Row) -> bool:
    return row["status"] in ("optimal", "feasible")


def _comparable(runs: list[list[Row]]) -> list[list[Row]]:
    """Only the days on which every run found a feasible schedule."""
    days = [day for day in zip(*runs, strict=True) if all(map(_solved, day))]
    return [[day[k] for day in days] for k in range(len(runs))]


def calibrate(means: Sequence[float]) -> list[float]:
    """Priorities under which each mean penalty weighs the same as the lowest above zero."""
    lowest = min((mean for mean in means if mean > 0), default=1.0)
    return [max(round(lowest / mean, 4), 0.0001) if mean > 0 else 1.0 for mean in means]


class Studies:
    """One method for each name in STUDIES, which runs it and returns its tables."""

    def __init__(
        self, saved_runs: SavedRuns, seconds: float, step: int, policies: Sequence[str] = NAMES
    ) -> None:
        self.run, self.seconds, self.step = saved_runs.run, seconds, step
        self.policy_names = policies

    def grid(self) -> list[Table]:
        steps = (5, 10, 15, 20)
        runs = self.run([Solve(_TIMES[0], self.seconds, step) for step in steps])
        rows = [
            [
                f"{step} min",
                f"{sum(row['status'] in ('optimal', 'infeasible') for row in every)}/{len(every)}",
                _mean(row["seconds"] for row in every),
                _mean(100 * row["gap"] for row in solved),
                _mean(row["after"]["total"] for row in solved),
            ]
            for step, every, solved in zip(steps, runs, _comparable(runs), strict=True)
        ]
        columns = ["Grid", "Settled", "Mean seconds", "Mean gap %", "Mean total"]
        return [Table("Grid size at 10:00 (the paper's figures 6-8)", columns, rows)]

    def _penalties(self, *priorities: dict[str, float]) -> list[list[float]]:
        runs = self.run([Solve(_TIMES[1], self.seconds, self.step, each) for each in priorities])
        return [
            [_mean(row["after"][name] for row in rows) or 0.0 for name in STAKEHOLDERS]
            for rows in _comparable(runs)
        ]

    def calibrated(self) -> dict[str, float]:
        (means,) = self._penalties(dict.fromkeys(STAKEHOLDERS, 1.0))
        return dict(zip(STAKEHOLDERS, calibrate(means), strict=True))

    def priorities(self) -> list[Table]:
        (means,), weights = self._penalties(dict.fromkeys(STAKEHOLDERS, 1.0)), self.calibrated()
        rows = [[n, m, weights[n], m * weights[n]] for n, m in zip(weights, means, strict=True)]
        raised = ({**weights, name: 4 * weights[name]} for name in STAKEHOLDERS)
        base, *others = self._penalties(weights, *raised)
        moves = [
            [name, *(new - old for new, old in zip(other, base, strict=True))]
            for name, other in zip(STAKEHOLDERS, others, strict=True)
        ]
        return [
            Table(
                "Calibrated priorities at 12:00 (the paper's table 1)",
                ["Stakeholder", "Mean penalty, all at 1", "Priority", "Weighted"],
                rows,  # type: ignore[arg-type]
            ),
            Table(
                "Change in each mean penalty when one calibrated priority is quadrupled",
                ["Raised", *STAKEHOLDERS],
                moves,  # type: ignore[arg-type]
            ),
        ]

    def adjustments(self) -> list[Table]:
        runs = self.run([Solve(time, self.seconds, self.step) for time in _TIMES])
        runs = [[row for row in rows if _solved(row)] for rows in runs]
        table: list[list[Cell]] = [["Days with a feasible schedule", *map(len, runs)]]
        for label, key in (
            ("Waiting cases", "waiting"),
            ("Exchanges", "exchanges"),
            ("Cancellations", "cancels"),
        ):
            table.append([f"{label} a day", *(_mean(row[key] for row in rows) for rows in runs)])
        for key in ("shifts", "breaks"):
            counts = (_mean(len(row[key]) for row in rows) for rows in runs)
            lengths = (_mean(n for row in rows for n in row[key]) for rows in runs)
            table += [[f"{key.title()} a day", *counts], [f"Mean minutes of {key}", *lengths]]
        title = "What optimal schedules change (the paper's table 2)"
        return [Table(title, ["", *map(hhmm, _TIMES)], table)]

    def potential(self) -> list[Table]:
        runs = self.run(
            [Solve(at, self.seconds, self.step) for at in (NamedView.PLAN, NamedView.HINDSIGHT)]
        )
        runs = [[row for row in rows if _solved(row)] for rows in runs]
        sides = [(rows, side) for rows in runs for side in ("before", "after")]
        table: list[list[Cell]] = [
            [name, *(_mean(row[side][name] for row in rows) for rows, side in sides)]
            for name in (*STAKEHOLDERS, *_TOTALS)
        ]
        table.append(["days", *(len(rows) for rows, _ in sides)])
        columns = ["Mean", "Plan", "Fresh plan", "Recorded", "Hindsight"]
        return [Table("Scenarios 4 and 5 (the paper's table 3)", columns, table)]

    def policies(self) -> list[Table]:
        names = list(dict.fromkeys(["recorded", "in-order", *self.policy_names]))
        plays = [Play(PolicyChoice(n), self.step if n == "whole-day" else None) for n in names]
        runs = self.run([*plays, Solve(NamedView.HINDSIGHT, self.seconds, self.step)])
        measures = [[row["after"] for row in rows] for rows in runs]
        table: list[list[Cell]] = []
        for name, days in zip([*names, "hindsight"], measures, strict=True):
            recorded, listed = (paired(days, measures[k]) for k in (0, 1))
            total, gain = recorded["total"], listed["total"]
            margin = "" if gain.margin is None else f" +/- {gain.margin:.1f}"
            table.append(
                [
                    name,
                    *(recorded[key].mean for key in (*_TOTALS, "missed deadlines")),
                    100 * (total.mean / total.baseline - 1) if total.baseline else None,
                    f"{gain.mean - gain.baseline:+.1f}{margin}",
                ]
            )
        columns = ["Policy", "Total", "Without cancellations", "Cancellations", "Missed deadlines"]
        columns += ["% against recorded", "Against in-order"]
        return [Table("Policies, mean a day (the paper's table 4)", columns, table)]
