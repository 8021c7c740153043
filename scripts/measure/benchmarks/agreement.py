"""Checks that the baseline computes what jssp does: a model must give both the same makespans."""

import random
from pathlib import Path

from .harness import Bench, BenchError, Results

INSTANCES = 6
# jssp orders jobs by their content, which breaks ties differently. Long durations seldom tie, and
# make an equal makespan by chance as good as impossible.
LONGEST = 99_999


# Each job's operations, as pairs of a machine and a duration.
Instance = list[list[tuple[int, int]]]


def random_instance(jobs: int, machines: int, rng: random.Random) -> Instance:
    instance = []
    for _ in range(jobs):
        route = rng.sample(range(machines), machines)
        instance.append([(machine, rng.randint(1, LONGEST)) for machine in route])
    return instance


def standard_format(instance: Instance) -> str:
    lines = [f"{len(instance)} {len(instance[0])}"]
    for job in instance:
        lines.append(" ".join(f"{machine} {duration}" for machine, duration in job))
    return "\n".join(lines) + "\n"


def check(bench: Bench, models: dict[str, Path], size: str) -> Results:
    """Raises unless most makespans are exactly equal. Rounding may change a very close choice."""
    rng = random.Random(0)
    jobs, machines = map(int, size.split("x"))
    instances = [random_instance(jobs, machines, rng) for _ in range(INSTANCES)]
    directory = bench.directory()
    files = [directory / f"{index}.txt" for index in range(INSTANCES)]
    for file, instance in zip(files, instances, strict=True):
        file.write_text(standard_format(instance))

    answers = bench.baseline("greedy", models=list(models.values()), instances=instances).json()
    equal = {}
    for (name, model), theirs in zip(models.items(), answers, strict=True):
        runs = bench.jssp("eval", *files, "--model", model, "--format", "json").json()["results"]
        ours = [run["makespan"] for run in runs]
        equal[name] = sum(a == b for a, b in zip(ours, theirs, strict=True))
        if 2 * equal[name] <= INSTANCES:
            raise BenchError(
                f"with {name}, jssp's greedy makespans are {ours} and the baseline's {theirs}: "
                "bring scripts/measure/benchmarks/baseline into line with policy/src/views"
            )
    return {"instances": INSTANCES, "equal": equal}
