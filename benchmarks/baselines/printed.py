"""The model as the paper prints it, on HiGHS with its default settings and a zero gap.

It has interval binaries for each step function and big-M rows for interchanges. So that it solves
the same problem, its periods are the stretches between the minutes at which a use can change.
"""

from itertools import combinations

import highspy
import numpy as np

from ortui._domain.model.site import LOAD_PERIOD, Steps
from ortui._planning.costs.tables import OUT, Array
from ortui._planning.whole_day.mip.program import Program, Term
from ortui._planning.whole_day.problem import Problem


class Printed:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.tables, self.site = problem, problem.tables, problem.tables.site
        self.program = Program()
        self.horizon = self.tables.origin + self.tables.size
        self.times: dict[int, Array] = {}
        self.s: dict[int, Array] = {}
        self.u: dict[int, int] = {}
        self.w: dict[int, int] = {}
        for case in range(len(self.tables.slots)):
            self._start(case)
        for resource in range(len(self.tables.resources)):
            self._resource(resource)
        self._assistants()
        self._pathology()
        self._logistics()

    def _variable(self, low: float = 0) -> int:
        return int(self.program.add_columns(np.zeros(1), low, np.inf, whole=False)[0])

    def _step(self, steps: Steps, weight: float, value: list[Term], top: float) -> None:
        """Equations 9 and 10."""
        ends = np.array([*(above for above, _ in steps), max([top, *(a for a, _ in steps)]) + 1])
        interval = self.program.add_columns(weight * np.array([0, *(cost for _, cost in steps)]))
        self.program.add_row([*value, Term(interval, -ends)], 0)
        self.program.add_row([Term(interval)], 1, 1)

    def _start(self, case: int) -> None:
        """Equations 1 to 3, 6 and 8, and the patient and ward penalties."""
        tables, program, site = self.tables, self.program, self.site
        force, planned = tables.in_force[case], tables.reference[case]
        if tables.movable[case]:
            times = self.problem.offers[case]
            times, optional = times[times <= tables.deadline[case]], self.problem.cancellable[case]
        else:
            times, optional = np.array([force] * int(force != OUT), int), force == OUT
        self.times[case] = times
        s = self.s[case] = program.add_columns(np.zeros(len(times)))
        cost = np.array([site.penalties.cancellation])
        u = self.u[case] = int(program.add_columns(cost, high=float(optional))[0])
        program.add_row([Term(s), Term(u)], 1, 1)
        w = self.w[case] = self._variable()
        program.add_row([Term(s, times), Term(u, planned), Term(w, -1)], 0, 0)
        earlier, later = self._variable(), self._variable()
        program.add_row([Term(w, -1), Term(earlier, -1)], -planned)
        program.add_row([Term(w), Term(later, -1)], planned)
        table, weight = site.penalties, site.priorities
        self._step(table.patient_earlier, weight.patient, [Term(earlier)], self.horizon)
        self._step(table.patient_later, weight.patient, [Term(later)], self.horizon)
        self._step(table.ward, weight.ward, [Term(earlier), Term(later)], self.horizon)
        if tables.emergency[case]:
            rate = np.array([weight.patient * table.emergency_wait / 60])
            waited = program.add_columns(rate, high=np.inf, whole=False)
            program.add_row([Term(later), Term(waited, -1)], 0)

    def _resource(self, resource: int) -> None:
        """Equations 4, 5, 12 and 13, and their like."""
        tables = self.tables
        uses = [(c, a, b) for c in self.s for r, a, b in tables.uses[c] if r == resource]
        limit = tables.fixed_load[resource] + tables.slack[resource]
        charged = [each.since for each in tables.crowded.values()]
        fixed_edges = [0, *charged, *np.flatnonzero(np.diff(limit)) + 1]
        edges = [self.times[c] + offset - tables.origin for c, a, b in uses for offset in (a, b)]
        minutes = np.unique(np.concatenate([fixed_edges, *edges])).astype(int)
        present = []
        for minute, length in zip(minutes[:-1], np.diff(minutes), strict=True):
            time = minute + tables.origin
            load = [
                Term(self.s[c][(self.times[c] + a <= time) & (time < self.times[c] + b)])
                for c, a, b in uses
            ]
            if not sum(np.size(term.columns) for term in load):
                continue
            self.program.add_row(load, limit[minute])
            present.append((time + length, load, limit[minute]))
            if resource in tables.crowded and minute >= tables.crowded[resource].since:
                name = tables.resources[resource].rule
                weight = self.site.priorities.of(name) * length / LOAD_PERIOD
                self._step(getattr(self.site.penalties, name), weight, load, limit[minute])
        if resource == tables.radiology and tables.xray_work:
            self._radiology(present)

    def _radiology(self, periods: list[tuple[int, list[Term], int]]) -> None:
        """Equations 15 to 17."""
        tables, program, stays = self.tables, self.program, []
        for k in range(1, self.site.radiology.most + 1):
            stay = self._variable()
            stays.append(Term(stay, 100 / tables.xray_work))
            for end, load, limit in periods:
                needed = program.add_column(0)
                program.add_row([*load, Term(needed, -max(limit, 1))], k - 1)
                program.add_row([Term(needed, end), Term(stay, -1)], tables.technicians_due)
        top = 100 * len(stays) * self.horizon / tables.xray_work
        self._step(self.site.penalties.radiology, self.site.priorities.radiology, stays, top)

    def _assistants(self) -> None:
        """Equation 14, or the last end."""
        tables, site = self.tables, self.site
        for members, close in zip(tables.members, tables.close, strict=True):
            overtime = self._variable()
            past = {c: np.maximum(self.times[c] + tables.duration[c] - close, 0) for c in members}
            if site.assistants.overtime == "operating":
                rows = [[Term(self.s[c], np.minimum(past[c], tables.duration[c])) for c in members]]
            else:
                rows = [[Term(self.s[c], past[c])] for c in members]
            for row in rows:
                self.program.add_row([*row, Term(overtime, -1)], 0)
            weight = site.priorities.assistants
            self._step(site.penalties.assistants, weight, [Term(overtime)], self.horizon)

    def _pathology(self) -> None:
        """Equation 18."""
        tables, site, overtime, each = self.tables, self.site, self._variable(), []
        for case in tables.tissue:
            late = self.times[case] + tables.procedure_end[case] - site.pathology.closes
            work = (late > 0) * site.pathology.examination
            self.program.add_row([Term(self.s[case], work + late.clip(0)), Term(overtime, -1)], 0)
            each.append(Term(self.s[case], work))
        self.program.add_row([*each, Term(overtime, -1)], 0)
        top = self.horizon + len(each) * site.pathology.examination
        self._step(site.penalties.pathology, site.priorities.pathology, [Term(overtime)], top)

    def _logistics(self) -> None:
        """Equations 19 and 20. A cancelled case is no interchange."""
        tables, big = self.tables, self.horizon**2
        for members in tables.members:
            for a, b in combinations(members, 2):
                ahead = tables.reference[a] - tables.reference[b]
                waivers = [self.program.add_column(tables.swap_cost), self.u[a], self.u[b]]
                order = [Term(self.w[b], ahead), Term(self.w[a], -ahead)]
                self.program.add_row([*order, Term(np.array(waivers), -big)], 0)


def solve(problem: Problem, seconds: float) -> tuple[str, Array | None]:
    model, solver = Printed(problem), highspy.Highs()
    options = {"output_flag": False, "threads": 1, "time_limit": seconds, "mip_rel_gap": 0.0}
    for name, value in options.items():
        solver.setOptionValue(name, value)
    program, matrix = model.program, model.program.matrix
    cost, low, high, whole = program.columns()
    solver.addVars(len(cost), low, high)
    every = np.arange(len(cost), dtype=np.int32)
    solver.changeColsCost(len(cost), every, cost)
    solver.changeColsIntegrality(len(cost), every, whole.astype(np.uint8))
    entries = matrix.starts, matrix.columns, matrix.values
    solver.addRows(program.row_count, *program.rows(), len(matrix.values), *entries)
    solver.run()
    status = solver.getModelStatus()
    if status == highspy.HighsModelStatus.kInfeasible:
        return "infeasible", None
    if not solver.getInfo().primal_solution_status:
        return "unknown", None
    values = np.array(solver.getSolution().col_value)
    starts = [model.times[case][values[s] > 0.5].max(initial=OUT) for case, s in model.s.items()]
    return "optimal" if status == highspy.HighsModelStatus.kOptimal else "feasible", np.array(
        starts
    )
