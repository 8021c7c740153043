"""Gap against time, for jssp's methods and CP-SAT. Every schedule goes through `jssp check`."""

import json
import sys
from dataclasses import dataclass
from importlib.metadata import version
from statistics import fmean, median

from ..markdown import duration, table
from .harness import Bench, Results, note, run

# The first two of each of Taillard's eight sizes.
INSTANCES = [f"ta{first + offset:02}" for first in range(1, 80, 10) for offset in (0, 1)]
BEST_RULE = "fdd-mwkr"
SAMPLES = (16, 128)
LIMITS = (0.1, 1.0, 10.0)
CP_SAT_LIMITS = LIMITS[1:]


@dataclass(frozen=True)
class Method:
    """One way to run `jssp solve`."""

    label: str
    flags: tuple[str, ...] = ()
    # The search's time limit in seconds, if it searches.
    limit: float | None = None


@dataclass(frozen=True)
class Point:
    """One method at one effort, over some instances."""

    label: str
    # The time limit, if it has one.
    limit: float | None
    # The mean wall time.
    seconds: float
    # The mean gap in percent, over the instances that have a schedule.
    gap: float | None
    unsolved: int

    def cell(self) -> str:
        if self.gap is None:
            return "no schedule"
        if self.unsolved:
            return f"{self.gap:.2f} (no schedule for {self.unsolved})"
        return f"{self.gap:.2f}"


def describe(bench: Bench) -> dict[str, Results]:
    """Each instance's size and best known makespan, as jssp has them built in."""
    runs = bench.jssp("eval", *INSTANCES, "--rule", BEST_RULE, "--format", "json").json()["results"]
    facts = {}
    for found in runs:
        facts[found["instance"]] = {
            "size": f"{found['jobs']}x{found['machines']}",
            "best_known": round(found["makespan"] / (1 + found["gap_percent"] / 100)),
        }
    return facts


def checked_makespan(bench: Bench, instance: str, schedule: Results) -> int:
    file = bench.scratch / "schedule.json"
    file.write_text(json.dumps(schedule))
    bench.jssp("check", instance, file)
    return int(schedule["makespan"])


def solve(bench: Bench, instance: str, method: Method) -> Results:
    """A method without a time limit is timed several times."""
    command = ["solve", instance, "--format", "json", *method.flags]
    if method.limit:
        repeats = [bench.jssp(*command, "--time-limit", f"{round(1000 * method.limit)}ms")]
    else:
        repeats = [bench.jssp(*command) for _ in range(bench.repeats)]
    return {
        "label": method.label,
        "limit": method.limit,
        "instance": instance,
        "seconds": median(repeat.seconds for repeat in repeats),
        "makespan": checked_makespan(bench, instance, repeats[0].json()),
    }


def solve_all(bench: Bench, methods: list[Method]) -> Results:
    runs = []
    for instance, facts in describe(bench).items():
        note(f"  {instance}")
        for method in methods:
            runs.append(solve(bench, instance, method) | facts)
    return {"runs": runs}


def measure_passes(bench: Bench) -> Results:
    methods = [
        Method(f"The best rule, `{BEST_RULE}`", ("--rule", BEST_RULE)),
        Method("Policy, greedy"),
    ]
    for count in SAMPLES:
        methods.append(Method(f"Policy, best of {count}", ("--samples", str(count))))
    return solve_all(bench, methods)


def measure_search(bench: Bench) -> Results:
    return solve_all(bench, [Method("Search from the policy", limit=limit) for limit in LIMITS])


def measure_rule_search(bench: Bench) -> Results:
    flags = ("--rule", BEST_RULE)
    return solve_all(bench, [Method("Search from the best rule", flags, limit) for limit in LIMITS])


def measure_cp_sat(bench: Bench) -> Results:
    major_and_minor = version("ortools").rsplit(".", 1)[0]
    label = f"CP-SAT {major_and_minor}"
    shop = bench.scratch / "shop"
    runs = []
    for instance, facts in describe(bench).items():
        note(f"  {instance}")
        # Any schedule describes its shop, which spares the CP-SAT model a reader of its own.
        shop.write_text(bench.jssp("solve", instance, "--rule", "fifo", "--format", "json").output)
        module = "measure.benchmarks.cpsat"
        answer = run(sys.executable, "-m", module, shop, bench.threads, *CP_SAT_LIMITS).json()
        for limit, schedule in zip(CP_SAT_LIMITS, answer["schedules"], strict=True):
            found = {
                "seconds": min(limit, answer["seconds"]),
                "makespan": checked_makespan(bench, instance, schedule) if schedule else None,
            }
            runs.append({"label": label, "limit": limit, "instance": instance} | facts | found)
    return {"runs": runs}


def points(results: Results, size: str | None = None) -> list[Point]:
    """A part's means, over one size or all."""
    groups: dict[tuple[str, float | None], list[Results]] = {}
    for found in results["runs"]:
        if size in (None, found["size"]):
            groups.setdefault((found["label"], found["limit"]), []).append(found)

    means = []
    for (label, limit), runs in groups.items():
        solved = [found for found in runs if found["makespan"]]
        gaps = [100 * (found["makespan"] / found["best_known"] - 1) for found in solved]
        seconds = fmean(found["seconds"] for found in runs)
        gap = fmean(gaps) if gaps else None
        means.append(Point(label, limit, seconds, gap, unsolved=len(runs) - len(solved)))
    return means


def by_size(saved: Results) -> str:
    header = ["Gap %"]
    for limit in CP_SAT_LIMITS:
        header += [f"jssp, {limit:g} s", f"CP-SAT, {limit:g} s"]
    sizes = dict.fromkeys(found["size"] for found in saved["search"]["runs"])
    rows = []
    for size in [*sizes, None]:
        both = points(saved["search"], size) + points(saved["cp-sat"], size)
        row = [size or "All"]
        for limit in CP_SAT_LIMITS:
            row += [point.cell() for point in both if point.limit == limit]
        rows.append(row)
    return (
        f"{table(header, rows)}\n\nCP-SAT's results all come from one run of "
        f"{CP_SAT_LIMITS[-1]:g} s an instance, through a solution callback. Its time leaves out "
        "start-up and building the model; jssp's is that of the whole process."
    )


def overruns(runs: list[Results]) -> str:
    rows = []
    for limit in dict.fromkeys(found["limit"] for found in runs):
        with_limit = [found for found in runs if found["limit"] == limit]
        worst = max(with_limit, key=lambda found: found["seconds"])
        over = worst["seconds"] - limit
        rows.append([f"{limit:g} s", duration(over) if over > 0 else "none", worst["instance"]])
    return table(["Time limit", "jssp's worst overrun", "On"], rows)


def report(saved: Results) -> str:
    rows = []
    searches = []
    for part in ("passes", "search", "rule-search", "cp-sat"):
        if part not in saved:
            continue
        for point in points(saved[part]):
            name = f"{point.label}, {point.limit:g} s" if point.limit else point.label
            rows.append([name, duration(point.seconds), point.cell()])
        if part in ("search", "rule-search"):
            searches += saved[part]["runs"]
    sections = [table(["Method", "Mean wall time", "Mean gap %"], rows)]
    if "search" in saved and "cp-sat" in saved:
        sections.append(by_size(saved))
    if searches:
        sections.append(overruns(searches))
    return "\n\n".join(sections)
