"""Checks that the baseline computes what jssp does: a model must give both the same makespans."""

import random
from pathlib import Path

from .harness import Bench, BenchError, Results

INSTANCES = 6
# jssp orders jobs by their content, which breaks ties differently. Long durations seldom tie, and
# make an equal makespan by chance as good as impossible.
LONGEST = 99_999


def check(bench: Bench, models: dict[str, Path], size: str) -> Results:
    """Raises unless most makespans are exactly equal; rounding may turn a very close choice."""
    rng, (jobs, machines) = random.Random(0), map(int, size.split("x"))

    def route() -> list[tuple[int, int]]:
        return [(m, rng.randint(1, LONGEST)) for m in rng.sample(range(machines), machines)]

    instances = [[route() for _ in range(jobs)] for _ in range(INSTANCES)]
    directory = bench.directory()
    files = [directory / f"{index}.txt" for index in range(INSTANCES)]
    for file, instance in zip(files, instances, strict=True):
        lines = (" ".join(f"{machine} {time}" for machine, time in job) for job in instance)
        file.write_text("\n".join([f"{jobs} {machines}", *lines, ""]))

    answers = bench.baseline("greedy", models=list(models.values()), instances=instances).json()
    equal = {}
    for (name, model), theirs in zip(models.items(), answers, strict=True):
        runs = bench.jssp("eval", *files, "--model", model, "--format", "json").json()["results"]
        ours = [run["makespan"] for run in runs]
        equal[name] = sum(a == b for a, b in zip(ours, theirs, strict=True))
        if 2 * equal[name] <= INSTANCES:
            raise BenchError(
                f"with {name}, jssp's greedy makespans are {ours} and the baseline's {theirs}: "
                "bring scripts/measure/benchmarks/baseline into line with policy/src/view"
            )
    return {"instances": INSTANCES, "equal": equal}
