"""OR-Tools CP-SAT on two workers, given the day as its own manual would model it.

Each case has an integer start and an optional interval for each thing it uses in each room, under
no-overlap and cumulative constraints. Penalties hang on "has started by t" literals. Starts that
break a rule by themselves are dropped, and it is spared the tie-breaks.
"""

import math
from collections import defaultdict
from itertools import pairwise, permutations

import numpy as np
from ortools.sat.python import cp_model

from benchmarks.baselines.cp_sat import outcome, two_workers
from ortui._domain.model.site import rises
from ortui._planning.costs.tables import OUT, Array
from ortui._planning.whole_day.mip.start_variables import total_quantum
from ortui._planning.whole_day.problem import Problem


def stretches(values: Array) -> list[tuple[int, int, int]]:
    """Each run of one value above zero, as (first column, length, value)."""
    edges = [0, *(np.flatnonzero(np.diff(values)) + 1).tolist(), len(values)]
    return [(a, b - a, int(values[a])) for a, b in pairwise(edges) if values[a] > 0]


class Model:
    """Times are columns of the tables. A cancelled case starts after all of them."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.tables, self.site = problem, problem.tables, problem.tables.site
        if self.site.assistants.overtime != "last_end":
            raise ValueError("This baseline counts overtime to the last end only.")
        self.model, self.quantum = cp_model.CpModel(), total_quantum(self.site)
        self.objective = []
        self.start, self.times, self.started, self.present, self.placed = {}, {}, {}, {}, {}
        self.claims = defaultdict(list)
        choices = problem.choices()
        for case in problem.places:
            self.add_case(case, choices)
        for resource, claims in self.claims.items():
            self.respect_capacity(resource, claims)
        for resource in self.tables.crowded:
            self.charge_crowding(resource)
        self.charge_overtime()
        self.charge_radiology()
        self.charge_pathology()
        self.charge_interchanges()
        relocations = [
            literal for place, literal in self.present.items() if place >= self.tables.case_count
        ]
        self.model.add(sum(relocations) <= problem.room_moves)
        self.model.minimize(sum(self.objective))

    def charge(self, cost: float, amount) -> None:
        if quanta := round(cost / self.quantum):
            self.objective.append(quanta * amount)

    def flag(self, cost: float):
        self.charge(cost, literal := self.model.new_bool_var(""))
        return literal

    def by(self, case: int, column: int):
        """A literal: the case has started by then."""
        count = self.times[case].searchsorted(column, "right")
        return self.started[case][count - 1] if count else self.model.new_constant(0)

    def add_case(self, case: int, choices: dict[int, Array]) -> None:
        model, tables, domain = self.model, self.tables, cp_model.Domain.from_values
        own = {p: choices[p][choices[p] != OUT] - tables.origin for p in self.problem.places[case]}
        self.times[case] = times = np.unique(np.concatenate(list(own.values())))
        self.start[case] = start = model.new_int_var_from_domain(
            domain([*times.tolist(), tables.size]), ""
        )
        self.started[case] = [model.new_bool_var("") for _ in times]
        cancelled = self.site.penalties.cancellation
        costs = [*tables.shift_cost(case, times + tables.origin), cancelled]
        for k, literal in enumerate(self.started[case]):
            model.add(start <= int(times[k])).only_enforce_if(literal)
            model.add(start > int(times[k])).only_enforce_if(~literal)
            self.charge(costs[k] - costs[k + 1], literal)
        for sooner, later in pairwise(self.started[case]):
            model.add_implication(sooner, later)
        self.placed[case] = placed = self.by(case, tables.size)
        if not self.problem.cancellable[case]:
            model.add_bool_or([placed])
        own = {place: starts for place, starts in own.items() if len(starts)}
        for place, starts in own.items():
            swaps = self.problem.alone.swaps(place, starts + tables.origin).min()
            self.present[place] = here = self.flag(tables.swap_cost * swaps)
            model.add_linear_expression_in_domain(start, domain(starts.tolist())).only_enforce_if(
                here
            )
        model.add_exactly_one([~placed, *(self.present[place] for place in own)])
        everywhere = [u for u in tables.uses[case] if all(u in tables.uses[p] for p in own)]
        held = [(use, placed) for use in everywhere]
        held += [(u, self.present[p]) for p in own for u in tables.uses[p] if u not in everywhere]
        for (resource, begin, end), literal in held:
            span = model.new_optional_fixed_size_interval_var(
                start + begin, end - begin, literal, ""
            )
            self.claims[resource].append(span)
        if tables.owner_start[case] - tables.origin in own.get(case, ()):
            model.add_hint(start, int(tables.owner_start[case] - tables.origin))
            model.add_hint(self.present[case], True)

    def under(self, capacity: int, spans: list, taken: Array) -> None:
        """`spans` take one unit each, beside what is `taken` in each column."""
        blocks = stretches(taken)
        fixed = [self.model.new_fixed_size_interval_var(at, size, "") for at, size, _ in blocks]
        if capacity == 1:
            self.model.add_no_overlap([*spans, *fixed])
        else:
            units = [1] * len(spans) + [value for *_, value in blocks]
            self.model.add_cumulative([*spans, *fixed], units, capacity)

    def respect_capacity(self, resource: int, spans: list) -> None:
        slack = self.tables.slack[resource]
        self.under(int(slack.max()), spans, slack.max() - slack)

    def charge_crowding(self, resource: int) -> None:
        tables, (cost, since) = self.tables, self.tables.crowded[resource]
        stays = [(c, a, b) for c in self.start for r, a, b in tables.uses[c] if r == resource]
        base, slack = tables.fixed_load[resource], tables.slack[resource]
        edges = [[since], np.flatnonzero(np.diff(base) | np.diff(slack)) + 1]
        edges += [self.times[c] + offset for c, a, b in stays for offset in (a, b)]
        for begin, end in pairwise(np.unique(np.concatenate(edges)).tolist()):
            there = [(self.by(c, begin - a), self.by(c, begin - b)) for c, a, b in stays]
            there = [came - left for came, left in there if came.index != left.index]
            most = min(len(there), int(slack[begin]))
            rates = np.diff(cost[base[begin] : base[begin] + most + 1]).round(12)
            if begin < since or not rates.any():
                continue
            # A literal for each unit above the free ones, each true only after the one before.
            free = int(np.flatnonzero(rates)[0])
            above = [self.flag(rate * (end - begin)) for rate in rates[free:]]
            self.model.add(sum(there) <= free + sum(above))
            for lower, higher in pairwise(above):
                self.model.add_implication(higher, lower)

    def charge_overtime(self) -> None:
        tables, weight = self.tables, self.site.priorities.assistants
        already = tables.overtime(self.problem.alone.starts)
        for room, members in self.problem.rooms.items():
            for above, rise in rises(self.site.penalties.assistants):
                if above < already[room]:
                    continue
                passed, limit = self.flag(weight * rise), tables.close[room] + above - tables.origin
                for place in (place for place in members.tolist() if place in self.present):
                    in_time = self.by(tables.owner[place], limit - tables.duration[place])
                    self.model.add_bool_or([~self.present[place], in_time, passed])

    def charge_radiology(self) -> None:
        """A technician who has gone home is an interval that lasts the rest of the day."""
        model, tables = self.model, self.tables
        if not (spans := self.claims.get(tables.radiology)):
            return
        due, end = tables.technicians_due - tables.origin, 2 * tables.size
        leaves = [model.new_int_var(due, end, "") for _ in range(tables.technicians)]
        gone = [model.new_interval_var(at, end - at, end, "") for at in leaves]
        for first, second in pairwise(leaves):
            model.add(first >= second)
        taken = np.minimum(tables.fixed_load[tables.radiology], tables.technicians)
        self.under(tables.technicians, [*spans, *gone], taken)
        present = sum(leaves) - due * len(leaves)
        for above, rise in rises(self.site.penalties.radiology):
            passed = self.flag(self.site.priorities.radiology * rise)
            model.add(present <= math.floor(above * tables.xray_work / 100)).only_enforce_if(
                ~passed
            )

    def charge_pathology(self) -> None:
        tables, examination = self.tables, self.site.pathology.examination
        closes, (latest, count) = self.site.pathology.closes, self.problem.alone.late_tissue
        last_on_time = {
            case: closes - tables.procedure_end[case] - tables.origin
            for case in tables.tissue.tolist()
            if case in self.start
        }
        late = sum(self.placed[case] - self.by(case, at) for case, at in last_on_time.items())
        for above, rise in rises(self.site.penalties.pathology):
            if not last_on_time or (
                count and max(latest + examination, count * examination) > above
            ):
                continue
            passed = self.flag(self.site.priorities.pathology * rise)
            self.model.add((late + count) * examination <= int(above)).only_enforce_if(~passed)
            for case, at in last_on_time.items():
                in_time = self.by(case, at + max(above - examination, 0))
                self.model.add_bool_or([~self.placed[case], in_time, passed])

    def charge_interchanges(self) -> None:
        tables, swapped = self.tables, {}
        for members in self.problem.rooms.values():
            for a, b in permutations((p for p in members.tolist() if p in self.present), 2):
                relocations = (a >= tables.case_count) + (b >= tables.case_count)
                if (
                    tables.reference[a] >= tables.reference[b]
                    or relocations > self.problem.room_moves
                ):
                    continue
                pair = first, second = tables.owner[a], tables.owner[b]
                if pair not in swapped:
                    swapped[pair] = self.flag(tables.swap_cost)
                in_order = self.start[first] + int(tables.length[a]) <= self.start[second]
                both = [self.present[a], self.present[b]]
                self.model.add(in_order).only_enforce_if([*both, ~swapped[pair]])

    def schedule(self, solver: cp_model.CpSolver) -> Array:
        tables, starts = self.tables, self.problem.alone.starts.copy()
        for place, literal in self.present.items():
            if solver.boolean_value(literal):
                starts[place] = solver.value(self.start[tables.owner[place]]) + tables.origin
        return starts


def solve(problem: Problem, seconds: float) -> tuple[str, Array | None]:
    built, solver = Model(problem), two_workers(seconds)
    return outcome(solver.solve(built.model), lambda: built.schedule(solver))
