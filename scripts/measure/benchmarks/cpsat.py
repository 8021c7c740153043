"""The standard CP-SAT model: an interval for each operation, and no overlap on each machine.

`python -m measure.benchmarks.cpsat SCHEDULE THREADS SECONDS...` takes the shop from a schedule in jssp's
JSON. It solves once, up to the last of the times, and prints the best schedule at each of them, or
null. The clock is the solver's own: loading OR-Tools and building the model are free.
"""

import json
import sys
from collections import defaultdict
from pathlib import Path

from ortools.sat.python import cp_model

Operation = dict[str, int]


class Snapshots(cp_model.CpSolverSolutionCallback):
    """Keeps the last solution before each deadline."""

    def __init__(self, deadlines: list[float]) -> None:
        super().__init__()
        self.solutions: dict[float, list[int] | None] = dict.fromkeys(deadlines)

    def on_solution_callback(self) -> None:
        for deadline in self.solutions:
            if self.wall_time <= deadline:
                self.solutions[deadline] = list(self.response_proto.solution)


def solve(operations: list[Operation], threads: int, limits: list[float]) -> dict[str, object]:
    operations = sorted(operations, key=lambda o: (o["job"], o["operation"]))
    durations = [operation["end"] - operation["start"] for operation in operations]
    model, horizon = cp_model.CpModel(), sum(durations)
    starts = [model.new_int_var(0, horizon - duration, "") for duration in durations]
    machines = defaultdict(list)
    job_ends: dict[int, cp_model.LinearExpr] = {}
    for operation, start, duration in zip(operations, starts, durations, strict=True):
        interval = model.new_fixed_size_interval_var(start, duration, "")
        machines[operation["machine"]].append(interval)
        if operation["job"] in job_ends:
            model.add(start >= job_ends[operation["job"]])
        job_ends[operation["job"]] = start + duration
    for intervals in machines.values():
        model.add_no_overlap(intervals)
    makespan = model.new_int_var(0, horizon, "")
    model.add_max_equality(makespan, list(job_ends.values()))
    model.minimize(makespan)

    solver, snapshots = cp_model.CpSolver(), Snapshots(limits[:-1])
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = threads, limits[-1]
    solver.solve(model, snapshots)

    def schedule(values: list[int] | None) -> object:
        if not values:
            return None
        placed = [
            operation | {"start": values[start.index], "end": values[start.index] + duration}
            for operation, start, duration in zip(operations, starts, durations, strict=True)
        ]
        return {"makespan": max(operation["end"] for operation in placed), "operations": placed}

    solutions = [*snapshots.solutions.values(), list(solver.response_proto.solution)]
    return {"seconds": solver.wall_time, "schedules": list(map(schedule, solutions))}


if __name__ == "__main__":
    shop = json.loads(Path(sys.argv[1]).read_text())["operations"]
    print(json.dumps(solve(shop, int(sys.argv[2]), list(map(float, sys.argv[3:])))))
