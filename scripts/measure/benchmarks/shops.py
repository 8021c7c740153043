"""The search on real shops: against best known values, and against CP-SAT."""

import csv
import hashlib
import json
import os
import sys
from importlib.metadata import version
from pathlib import Path
from statistics import fmean

from ..markdown import table
from .generated import CASES, Case, Shop
from .harness import ROOT, Bench, BenchError, Results, note, run

CP_SAT_SECONDS = 30
SECONDS = 1
DAUZERE_SECONDS = 10


def search_value(bench: Bench, file: Path, objective: str, seconds: int) -> int:
    """The value of jssp's schedule, which has passed its checker."""
    flags = ["--objective", objective, "--time-limit", f"{seconds}s", "--format", "json"]
    return int(bench.jssp("solve", file, *flags).json()["objective"]["value"])


def read_rows(file: Path | None) -> list[dict[str, str]]:
    if not file:
        raise BenchError("its data is missing")
    return list(csv.DictReader(file.read_text().splitlines()))


def measure_flexible(name: str, bench: Bench) -> Results:
    seconds = DAUZERE_SECONDS if name == "dauzere" else SECONDS
    runs = []
    for row in read_rows(bench.find("flexible/bounds.csv")):
        if row["set"] != name:
            continue
        file = bench.data / "flexible" / name / f"{row['name']}.fjs"
        value = search_value(bench, file, "makespan", seconds)
        runs.append({"instance": row["name"], "best_known": int(row["best_known"]), "value": value})
    return {"seconds": seconds, "runs": runs}


def singer_pinedo_weight(job: int, jobs: int) -> int:
    """The first fifth of the jobs weigh 4, the last fifth 1, and the others 2."""
    fifth = jobs // 5
    if job < fifth:
        return 4
    return 2 if job < jobs - fifth else 1


def with_due_dates(file: Path, factor: str) -> Shop:
    """Singer and Pinedo's tardiness instance: a classic job is due at `factor` times its work."""
    lines = [line for line in file.read_text().splitlines() if line.strip() and line[0] != "#"]
    routes = [line.split() for line in lines[1:]]
    # In whole tenths, so that no rounding error changes a due date.
    factor_tenths = round(10 * float(factor))
    jobs = []
    for number, route in enumerate(routes):
        machines = route[::2]
        times = [int(time) for time in route[1::2]]
        steps = zip(machines, times, strict=True)
        jobs.append(
            {
                "name": str(number),
                "due": factor_tenths * sum(times) // 10,
                "weight": singer_pinedo_weight(number, len(routes)),
                "operations": [{"options": {machine: time}} for machine, time in steps],
            }
        )
    return {"format": "jssp-shop", "version": 1, "jobs": jobs}


def measure_tardiness(bench: Bench) -> Results:
    file = bench.scratch / "shop.json"
    runs = []
    for row in read_rows(bench.find("tardiness.csv")):
        classic = next((bench.data / "classic").glob(f"{row['name']}*"))
        file.write_text(json.dumps(with_due_dates(classic, row["factor"])))
        value = search_value(bench, file, "tardiness", SECONDS)
        instance = f"{row['name']} {row['factor']}"
        runs.append({"instance": instance, "best_known": int(row["best_known"]), "value": value})
    return {"seconds": SECONDS, "runs": runs}


def cp_sat(case: Case, file: Path, threads: int) -> Results:
    """CP-SAT's result on the shop in `file`, from the cache if it is there."""
    settings = (case.objective, threads, CP_SAT_SECONDS, version("ortools"), version("pyjobshop"))
    key = hashlib.sha256(file.read_bytes() + repr(settings).encode()).hexdigest()[:16]
    cached = Path(os.environ.get("JSSP_BENCH_CACHE") or ROOT / "target/bench/cp-sat") / key
    if not cached.exists():
        module = "measure.benchmarks.cpsat_shops"
        ran = run(sys.executable, "-m", module, file, case.objective, threads, CP_SAT_SECONDS)
        cached.parent.mkdir(parents=True, exist_ok=True)
        cached.with_suffix(".new").write_text(ran.output)
        cached.with_suffix(".new").replace(cached)
    return dict(json.loads(cached.read_text()))


def measure_generated(bench: Bench) -> Results:
    file = bench.scratch / "shop.json"
    plan = bench.scratch / "plan.json"
    runs = []
    for case in CASES:
        note(f"  {case}")
        file.write_text(json.dumps(case.shop()))
        theirs = cp_sat(case, file, bench.threads)
        if theirs["schedule"]:
            plan.write_text(json.dumps(theirs["schedule"]))
            bench.jssp("check", file, plan)
        value = search_value(bench, file, case.objective, SECONDS)
        runs.append(
            vars(case) | {"cp_sat": theirs["value"], "optimal": theirs["optimal"], "value": value}
        )
    return {"runs": runs}


def known_row(name: str, results: Results) -> list[str]:
    pairs = [(found["value"], found["best_known"]) for found in results["runs"]]
    if name == "tardiness":
        # Some best known values are 0, so the gap is that of the sums.
        ratio = sum(value for value, _ in pairs) / sum(best for _, best in pairs)
    else:
        ratio = fmean(value / best for value, best in pairs)
    reached = f"{sum(value <= best for value, best in pairs)} of {len(pairs)}"
    return [name, f"{results['seconds']} s", f"{100 * (ratio - 1):.2f}", reached]


def generated_row(found: Results) -> list[str]:
    ours = found["value"]
    theirs = found["cp_sat"]
    proof = " (optimal)" if found["optimal"] else ""
    return [
        ", ".join(found["constraints"].split()) or "none",
        f"{found['jobs']}x{found['machines']}",
        found["objective"],
        str(ours),
        "no schedule" if theirs is None else f"{theirs}{proof}",
        f"{100 * (ours / theirs - 1):+.1f}" if theirs else "",
    ]


def report(saved: Results) -> str:
    known = [known_row(name, results) for name, results in saved.items() if name != "generated"]
    tables = [table(["Set", "Time limit", "Gap %", "At the best known"], known)] if known else []
    if "generated" in saved:
        header = ["Constraints", "Size", "Objective", f"jssp, {SECONDS} s"]
        header += [f"CP-SAT, {CP_SAT_SECONDS} s", "Difference %"]
        tables.append(table(header, map(generated_row, saved["generated"]["runs"])))
    return "\n\n".join(tables)
