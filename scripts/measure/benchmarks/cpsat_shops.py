"""A real shop in CP-SAT, through PyJobShop.

`python -m measure.benchmarks.cpsat_shops SHOP OBJECTIVE THREADS SECONDS` prints the result, with a schedule
that `jssp check` reads, or null. Loading OR-Tools and building the model are free.
"""

import json
import sys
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


def build(shop: Shop, objective: str) -> tuple[Model, list[tuple[str, int] | None]]:
    """The model, and the job and operation that each of its tasks stands for."""
    model, pauses = Model(), shop.get("breaks", []) + shop.get("stops", [])
    names = sorted({m for job in shop["jobs"] for s in job["operations"] for m in s["options"]})
    machines = {
        name: model.add_machine(
            [(pause["start"], pause["end"]) for pause in pauses if pause["machine"] == name],
            name=name,
        )
        for name in names
    }
    # A wait at the end of a job is a task that needs none of this.
    shelf = model.add_renewable(1)
    owners: list[tuple[str, int] | None] = []
    steps = []
    lasts: dict[str, Any] = {}
    for job in shop["jobs"]:
        added = model.add_job(job["weight"], job["release"], due_date=job["due"])
        earlier = [(lasts[part], 0) for part in job["after"]]
        for number, step in enumerate(job["operations"]):
            task = model.add_task(added, allow_breaks="breaks" in shop)
            owners.append((job["name"], number))
            steps.append((task, step))
            for machine, duration in step["options"].items():
                model.add_mode(task, machines[machine], duration)
            for other, wait in earlier:
                model.add_end_before_start(other, task, wait)
            earlier = [(task, step.get("wait", 0))]
        lasts[job["name"]], wait = earlier[0]
        if wait:
            lasts[job["name"]] = model.add_task(added)
            owners.append(None)
            model.add_mode(lasts[job["name"]], shelf, wait, 0)
            model.add_end_before_start(task, lasts[job["name"]])
    times = {(c["machine"], c["from"], c["to"]): c["time"] for c in shop.get("changeovers", [])}
    for name in names if times else []:
        visitors = [(task, step["family"]) for task, step in steps if name in step["options"]]
        for (first, one), (second, other) in product(visitors, repeat=2):
            if time := times.get((name, one, other)):
                model.add_setup_time(machines[name], first, second, time)
    model.set_objective(**{WEIGHTS[objective]: 1})
    return model, owners


def solve(shop: Shop, objective: str, threads: int, seconds: float) -> dict[str, object]:
    model, owners = build(shop, objective)
    result = model.solve(time_limit=seconds, num_workers=threads, display=False)
    placed = [
        {"job": owner[0], "operation": owner[1], "start": task.start, "end": task.end}
        | {"machine": model.resources[task.resources[0]].name}
        for owner, task in zip(owners, result.best.tasks, strict=False)
        if owner
    ]
    return {
        "optimal": result.status == SolveStatus.OPTIMAL,
        "value": round(result.objective) if placed else None,
        "schedule": {"operations": placed} if placed else None,
    }


if __name__ == "__main__":
    file, objective, threads, seconds = sys.argv[1:]
    shop = json.loads(Path(file).read_text())
    print(json.dumps(solve(shop, objective, int(threads), float(seconds))))
