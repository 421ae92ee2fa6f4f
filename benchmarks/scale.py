"""How the work grows with the rooms, on generated days: python -m benchmarks.scale"""

from benchmarks.common import machine, timed
from ortui._domain.schedule.view import View, view_of
from ortui._planning.whole_day.mip.formulation import formulate
from ortui._planning.whole_day.problem import Limits, Problem
from ortui._reports.gantt.chart import chart
from ortui._scoring.score import score
from ortui._simulation.sample_days import sample_day


def build(view: View) -> object:
    problem = Problem(view, Limits())
    # Without deadlines, a case that cannot meet its own does not cut the building short.
    variables = formulate(problem, problem.choices(deadlines=False), most_entries=float("inf"))
    assert variables
    return variables.program.matrix


def growth() -> None:
    for rooms in (10, 25, 50, 100):
        view = view_of(sample_day(0, rooms), 600)
        jobs = ((build, view), (score, view), (chart, score(view), 200))
        times = [1000 * min(timed(*job) for _ in range(3)) for job in jobs]
        print(
            f"{rooms:3} rooms: model {times[0]:.0f} ms, score {times[1]:.0f}, draw {times[2]:.0f}"
        )


if __name__ == "__main__":
    print(machine())
    growth()
