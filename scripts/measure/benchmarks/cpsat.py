"""The standard CP-SAT model: an interval for each operation, and no overlap on each machine.

`python -m measure.benchmarks.cpsat SCHEDULE THREADS SECONDS...` takes the shop from a schedule in
jssp's JSON. It solves once, up to the last of the times, and prints the best schedule at each of
them, or null. The clock is the solver's own: loading OR-Tools and building the model are free.
"""

import json
import sys
from collections import defaultdict
from operator import itemgetter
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


def build(operations: list[Operation]) -> tuple[cp_model.CpModel, list[cp_model.IntVar]]:
    """The model, and each operation's start. The operations of a job must be in their order."""
    durations = [operation["end"] - operation["start"] for operation in operations]
    horizon = sum(durations)
    model = cp_model.CpModel()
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
    return model, starts


def schedule_of(operations: list[Operation], starts: list[int]) -> dict[str, object]:
    placed = []
    for operation, start in zip(operations, starts, strict=True):
        duration = operation["end"] - operation["start"]
        placed.append(operation | {"start": start, "end": start + duration})
    return {"makespan": max(operation["end"] for operation in placed), "operations": placed}


def solve(operations: list[Operation], threads: int, limits: list[float]) -> dict[str, object]:
    operations = sorted(operations, key=itemgetter("job", "operation"))
    model, starts = build(operations)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = threads
    solver.parameters.max_time_in_seconds = limits[-1]
    snapshots = Snapshots(limits[:-1])
    solver.solve(model, snapshots)

    schedules: list[object] = []
    for values in [*snapshots.solutions.values(), list(solver.response_proto.solution)]:
        if values:
            schedules.append(schedule_of(operations, [values[start.index] for start in starts]))
        else:
            schedules.append(None)
    return {"seconds": solver.wall_time, "schedules": schedules}


if __name__ == "__main__":
    shop = json.loads(Path(sys.argv[1]).read_text())["operations"]
    print(json.dumps(solve(shop, int(sys.argv[2]), list(map(float, sys.argv[3:])))))
