"""A real shop in CP-SAT, through PyJobShop.

`python -m measure.benchmarks.cpsat_shops SHOP OBJECTIVE THREADS SECONDS` prints the result, with a
schedule that `jssp check` reads, or null. Loading OR-Tools and building the model are free.
"""

import json
import sys
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from pyjobshop import Model, SolveStatus

from .generated import Shop

WEIGHTS = {
    "makespan": "weight_makespan",
    "tardiness": "weight_total_tardiness",
    "late-jobs": "weight_tardy_jobs",
    "flow-time": "weight_total_flow_time",
}


@dataclass(frozen=True)
class Operation:
    """An operation of the shop, and the task that stands for it in the model."""

    job: str
    number: int
    step: Shop
    task: Any
    # The task's position among all of the model's tasks.
    index: int


class ShopModel:
    def __init__(self, shop: Shop, objective: str) -> None:
        self.shop = shop
        self.model = Model()
        self.machines = self._add_machines()
        # Every task needs a resource, so a final wait takes no capacity of this one.
        self.no_machine = self.model.add_renewable(1)
        self.operations: list[Operation] = []
        # By job, the task at whose end the job is complete.
        self.last_tasks: dict[str, Any] = {}
        for job in shop["jobs"]:
            self._add_job(job)
        if "changeovers" in shop:
            self._add_changeovers()
        self.model.set_objective(**{WEIGHTS[objective]: 1})

    def _add_machines(self) -> dict[str, Any]:
        names: set[str] = set()
        for job in self.shop["jobs"]:
            for step in job["operations"]:
                names.update(step["options"])
        pauses = self.shop.get("breaks", []) + self.shop.get("stops", [])
        machines = {}
        for name in sorted(names):
            closed = [
                (pause["start"], pause["end"]) for pause in pauses if pause["machine"] == name
            ]
            machines[name] = self.model.add_machine(closed, name=name)
        return machines

    def _add_job(self, job: Shop) -> None:
        added = self.model.add_job(job["weight"], job["release"], due_date=job["due"])
        predecessors = [self.last_tasks[part] for part in job["after"]]
        wait = 0
        for number, step in enumerate(job["operations"]):
            index = len(self.model.tasks)
            task = self.model.add_task(added, allow_breaks="breaks" in self.shop)
            self.operations.append(Operation(job["name"], number, step, task, index))
            for machine, duration in step["options"].items():
                self.model.add_mode(task, self.machines[machine], duration)
            for predecessor in predecessors:
                self.model.add_end_before_start(predecessor, task, wait)
            predecessors = [task]
            wait = step.get("wait", 0)
        (last,) = predecessors
        if wait:
            # No later task carries a wait after the last operation, so the wait is a task itself.
            waiting = self.model.add_task(added)
            self.model.add_mode(waiting, self.no_machine, wait, 0)
            self.model.add_end_before_start(last, waiting)
            last = waiting
        self.last_tasks[job["name"]] = last

    def _add_changeovers(self) -> None:
        times = {}
        for entry in self.shop["changeovers"]:
            times[entry["machine"], entry["from"], entry["to"]] = entry["time"]
        for name, machine in self.machines.items():
            eligible = [each for each in self.operations if name in each.step["options"]]
            for first, second in product(eligible, repeat=2):
                if time := times.get((name, first.step["family"], second.step["family"])):
                    self.model.add_setup_time(machine, first.task, second.task, time)

    def placements(self, solved_tasks: list[Any]) -> list[Shop]:
        placed = []
        for operation in self.operations:
            task = solved_tasks[operation.index]
            placed.append(
                {
                    "job": operation.job,
                    "operation": operation.number,
                    "start": task.start,
                    "end": task.end,
                    "machine": self.model.resources[task.resources[0]].name,
                }
            )
        return placed


def solve(shop: Shop, objective: str, threads: int, seconds: float) -> dict[str, object]:
    built = ShopModel(shop, objective)
    result = built.model.solve(time_limit=seconds, num_workers=threads, display=False)
    placed = built.placements(result.best.tasks) if result.best.tasks else None
    return {
        "optimal": result.status == SolveStatus.OPTIMAL,
        "value": round(result.objective) if placed else None,
        "schedule": {"operations": placed} if placed else None,
    }


if __name__ == "__main__":
    file, objective, threads, seconds = sys.argv[1:]
    shop = json.loads(Path(file).read_text())
    print(json.dumps(solve(shop, objective, int(threads), float(seconds))))
