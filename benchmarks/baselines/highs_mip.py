"""A solver process in which HiGHS's own MIP solver takes the place of our branch and bound.

All else is as in the product: the first schedule, the starts that it rules out, the program, and
the improver in the other process. HiGHS begins from the best schedule, and is handed each better
one as it arrives.
"""

import highspy
import numpy as np

from ortui._planning.costs.tables import Array
from ortui._planning.whole_day.messages import Optimal
from ortui._planning.whole_day.mip import solver_process
from ortui._planning.whole_day.mip.formulation import formulate
from ortui._planning.whole_day.mip.highs_solver import (
    QUICK_START,
    SCALE,
    load_program,
    new_solver,
)
from ortui._planning.whole_day.mip.prover import Prover
from ortui._planning.whole_day.mip.start_variables import StartVariables
from ortui._planning.whole_day.problem import Choices

_STATUS = highspy.HighsModelStatus

OPTIONS = {
    **QUICK_START,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
"""Its heuristics only repeat the improver's work. Its default options are no faster."""


def start_values(variables: StartVariables, schedule: Array) -> tuple[Array, Array]:
    """The start columns, and their values in a schedule."""
    blocks = variables.in_room.values()
    columns = np.concatenate([block.columns for block in blocks])
    values = np.concatenate([block.times == schedule[block.case] for block in blocks])
    return columns.astype(np.int32), values.astype(float)


class HighsProver(Prover):
    def _search_exactly(self, choices: Choices) -> bool:
        variables = formulate(self.problem, choices)
        if not (variables and variables.open):
            return super()._search_exactly(choices)
        self.variables = variables
        solver = new_solver(
            time_limit=max(self._left, 0.01),
            mip_rel_gap=0.0,
            mip_abs_gap=max(0.5 * variables.movement_cost, 1e-8) * SCALE,
            **OPTIONS,
        )
        load_program(solver, variables)
        self._warm_start(solver)
        solver.cbMipUserSolution.subscribe(self._hand_over_best)
        solver.cbMipImprovingSolution.subscribe(self._take_solution)
        solver.cbMipInterrupt.subscribe(self._take_bound)
        solver.run()
        status = solver.getModelStatus()
        if status == _STATUS.kOptimal:
            best = self.improver.offer(variables.decode(np.array(solver.getSolution().col_value)))
            self.channel.send(Optimal(best.total))
        elif status == _STATUS.kInfeasible and not self.search.best_rank.feasible:
            self._report_move_cap()
        else:
            return False
        return True

    def _warm_start(self, solver: highspy.Highs) -> None:
        """A second solver fills in the other columns, so that no callback sees its bound."""
        feasible = self.improver.receive_best().feasible
        self.handed_over = self.search.best
        if not feasible:
            return
        columns, values = start_values(self.variables, self.search.best)
        filler = new_solver(time_limit=max(self._left, 0.01), **QUICK_START)
        load_program(filler, self.variables)
        filler.changeColsBounds(len(columns), columns, values, values)
        filler.run()
        if filler.getModelStatus() == _STATUS.kOptimal:
            solver.setSolution(filler.getSolution())

    def _hand_over_best(self, event: highspy.HighsCallbackEvent) -> None:
        if self.improver.receive_best().feasible and self.search.best is not self.handed_over:
            self.handed_over = self.search.best
            event.data_in.setSolution(*start_values(self.variables, self.search.best))
            event.data_in.repairSolution()

    def _take_solution(self, event: highspy.HighsCallbackEvent) -> None:
        schedule = self.variables.decode(np.array(event.data_out.mip_solution))
        self.improver.offer(schedule)
        if self.search.best is schedule:
            self.handed_over = schedule

    def _take_bound(self, event: highspy.HighsCallbackEvent) -> None:
        quantum, best = self.variables.quantum, self.search.best_rank
        bound = event.data_out.mip_dual_bound / SCALE - 0.5 * quantum
        if not np.isfinite(bound):
            return
        self._raise_bound(bound)
        if not self.total_proven and best.feasible and best.total - bound <= quantum:
            self.total_proven = True
            self.channel.send(Optimal(best.total, final=False))


if __name__ == "__main__":
    solver_process.main(HighsProver)
