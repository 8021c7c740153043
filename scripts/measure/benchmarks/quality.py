"""Gap against time, for jssp's methods and CP-SAT. Every schedule goes through `jssp check`."""

import json
import sys
from dataclasses import dataclass
from importlib.metadata import version
from statistics import fmean, median

from .harness import Bench, Results, note, run
from .tables import duration, table

# The first two of each of Taillard's eight sizes.
INSTANCES = [f"ta{first + offset:02}" for first in range(1, 80, 10) for offset in (0, 1)]
BEST_RULE = "fdd-mwkr"
SAMPLES = (16, 128)
LIMITS = (0.1, 1.0, 10.0)
CP_SAT_LIMITS = LIMITS[1:]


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
        return f"{self.gap:.2f}" + (f" (no schedule for {self.unsolved})" if self.unsolved else "")


def describe(bench: Bench) -> dict[str, Results]:
    """Each instance's size and best known makespan, as jssp has them built in."""
    runs = bench.jssp("eval", *INSTANCES, "--rule", BEST_RULE, "--format", "json").json()["results"]
    return {
        r["instance"]: {
            "size": f"{r['jobs']}x{r['machines']}",
            "best_known": round(r["makespan"] / (1 + r["gap_percent"] / 100)),
        }
        for r in runs
    }


def checked_makespan(bench: Bench, instance: str, schedule: Results) -> int:
    file = bench.scratch / "schedule.json"
    file.write_text(json.dumps(schedule))
    bench.jssp("check", instance, file)
    return int(schedule["makespan"])


def solve_all(bench: Bench, methods: list[tuple[str, float | None, list[str]]]) -> Results:
    """A method is a label, a time limit and flags. One without a limit is timed several times."""
    runs = []
    for instance, facts in describe(bench).items():
        note(f"  {instance}")
        for label, limit, flags in methods:
            command = ["solve", instance, "--format", "json", *flags]
            command += ["--time-limit", f"{round(1000 * limit)}ms"] if limit else []
            repeats = [bench.jssp(*command) for _ in range(1 if limit else bench.repeats)]
            found = {
                "seconds": median(repeat.seconds for repeat in repeats),
                "makespan": checked_makespan(bench, instance, repeats[0].json()),
            }
            runs.append({"label": label, "limit": limit, "instance": instance} | facts | found)
    return {"runs": runs}


def measure_passes(bench: Bench) -> Results:
    rule = (f"The best rule, `{BEST_RULE}`", None, ["--rule", BEST_RULE])
    sampled = [(f"Policy, best of {count}", None, ["--samples", str(count)]) for count in SAMPLES]
    return solve_all(bench, [rule, ("Policy, greedy", None, []), *sampled])


def measure_search(bench: Bench) -> Results:
    return solve_all(bench, [("Search from the policy", limit, []) for limit in LIMITS])


def measure_rule_search(bench: Bench) -> Results:
    flags = ["--rule", BEST_RULE]
    return solve_all(bench, [("Search from the best rule", limit, flags) for limit in LIMITS])


def measure_cp_sat(bench: Bench) -> Results:
    label, shop, runs = f"CP-SAT {version('ortools').rsplit('.', 1)[0]}", bench.scratch / "shop", []
    for instance, facts in describe(bench).items():
        note(f"  {instance}")
        shop.write_text(bench.jssp("solve", instance, "--rule", "fifo", "--format", "json").output)
        ran = run(
            sys.executable, "-m", "measure.benchmarks.cpsat", shop, bench.threads, *CP_SAT_LIMITS
        )
        answer = ran.json()
        for limit, schedule in zip(CP_SAT_LIMITS, answer["schedules"], strict=True):
            found = {
                "seconds": min(limit, answer["seconds"]),
                "makespan": schedule and checked_makespan(bench, instance, schedule),
            }
            runs.append({"label": label, "limit": limit, "instance": instance} | facts | found)
    return {"runs": runs}


def points(results: Results, size: str | None = None) -> list[Point]:
    """A part's means, over one size or all."""
    groups: dict[tuple[str, float | None], list[Results]] = {}
    for found in results["runs"]:
        if size in (None, found["size"]):
            groups.setdefault((found["label"], found["limit"]), []).append(found)

    def point(label: str, limit: float | None, runs: list[Results]) -> Point:
        gaps = [100 * (r["makespan"] / r["best_known"] - 1) for r in runs if r["makespan"]]
        seconds = fmean(r["seconds"] for r in runs)
        return Point(label, limit, seconds, fmean(gaps) if gaps else None, len(runs) - len(gaps))

    return [point(label, limit, runs) for (label, limit), runs in groups.items()]


def by_size(saved: Results) -> str:
    header, rows = ["Gap %"], []
    header += [f"{who}, {limit:g} s" for limit in CP_SAT_LIMITS for who in ("jssp", "CP-SAT")]
    for size in [*dict.fromkeys(found["size"] for found in saved["search"]["runs"]), None]:
        both = points(saved["search"], size) + points(saved["cp-sat"], size)
        cells = [p.cell() for limit in CP_SAT_LIMITS for p in both if p.limit == limit]
        rows.append([size or "All", *cells])
    return (
        f"{table(header, rows)}\n\nCP-SAT's results all come from one run of "
        f"{CP_SAT_LIMITS[-1]:g} s an instance, through a solution callback. Its time leaves out "
        "start-up and building the model; jssp's is that of the whole process."
    )


def overruns(runs: list[Results]) -> str:
    rows = []
    for limit in dict.fromkeys(found["limit"] for found in runs):
        worst = max((r for r in runs if r["limit"] == limit), key=lambda r: r["seconds"])
        over = worst["seconds"] - limit
        rows.append([f"{limit:g} s", duration(over) if over > 0 else "none", worst["instance"]])
    return table(["Time limit", "jssp's worst overrun", "On"], rows)


def report(saved: Results) -> str:
    parts = [saved[part] for part in ("passes", "search", "rule-search", "cp-sat") if part in saved]
    rows = [
        [p.label + (f", {p.limit:g} s" if p.limit else ""), duration(p.seconds), p.cell()]
        for results in parts
        for p in points(results)
    ]
    sections = [table(["Method", "Mean wall time", "Mean gap %"], rows)]
    if "search" in saved and "cp-sat" in saved:
        sections.append(by_size(saved))
    searches = [saved[part]["runs"] for part in ("search", "rule-search") if part in saved]
    if searches:
        sections.append(overruns([found for runs in searches for found in runs]))
    return "\n\n".join(sections)
