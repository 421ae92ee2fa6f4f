"""A solver process that leaves out the Lagrangian bound, to show what that bound adds."""

from ortui._planning.whole_day.mip import solver_process
from ortui._planning.whole_day.mip.prover import Prover
from ortui._planning.whole_day.mip.schedule_tree import ScheduleTree


class TreeOnlyProver(Prover):
    def _run_lagrangian_bound(self, tree: ScheduleTree) -> None:
        pass


if __name__ == "__main__":
    solver_process.main(TreeOnlyProver)
