"""The search on real shops: against best known values, and against CP-SAT."""

import csv
import hashlib
import json
import os
import sys
from importlib.metadata import version
from pathlib import Path
from statistics import fmean

from .generated import CASES, Case, Shop
from .harness import ROOT, Bench, BenchError, Results, note, run
from .tables import table

CP_SAT_SECONDS = 30
SECONDS = 1
DAUZERE_SECONDS = 10


def searched(bench: Bench, file: Path, objective: str, seconds: int) -> int:
    """The value of jssp's schedule, which has passed its checker."""
    flags = ["--objective", objective, "--time-limit", f"{seconds}s", "--format", "json"]
    return int(bench.jssp("solve", file, *flags).json()["objective"]["value"])


def rows(file: Path | None) -> list[dict[str, str]]:
    if not file:
        raise BenchError("its data is missing")
    return list(csv.DictReader(file.read_text().splitlines()))


def measure_flexible(name: str, bench: Bench) -> Results:
    seconds, runs = DAUZERE_SECONDS if name == "dauzere" else SECONDS, []
    for row in (row for row in rows(bench.find("flexible/bounds.csv")) if row["set"] == name):
        file = bench.data / "flexible" / name / f"{row['name']}.fjs"
        value = searched(bench, file, "makespan", seconds)
        runs.append({"instance": row["name"], "best_known": int(row["best_known"]), "value": value})
    return {"seconds": seconds, "runs": runs}


def with_due_dates(file: Path, factor: str) -> Shop:
    """Singer and Pinedo's tardiness instance, made of a classic one."""
    lines = [line.split() for line in file.read_text().splitlines() if not line.startswith("#")]
    routes, jobs = [route for route in lines if route][1:], []
    fifth = len(routes) // 5
    for number, route in enumerate(routes):
        pairs = list(zip(route[::2], map(int, route[1::2]), strict=True))
        jobs.append(
            {
                "name": str(number),
                "due": round(10 * float(factor)) * sum(time for _, time in pairs) // 10,
                "weight": 4 if number < fifth else 2 if number < len(routes) - fifth else 1,
                "operations": [{"options": {machine: time}} for machine, time in pairs],
            }
        )
    return {"format": "jssp-shop", "version": 1, "jobs": jobs}


def measure_tardiness(bench: Bench) -> Results:
    file, runs = bench.scratch / "shop.json", []
    for row in rows(bench.find("tardiness.csv")):
        classic = next((bench.data / "classic").glob(f"{row['name']}*"))
        file.write_text(json.dumps(with_due_dates(classic, row["factor"])))
        value = searched(bench, file, "tardiness", SECONDS)
        instance = f"{row['name']} {row['factor']}"
        runs.append({"instance": instance, "best_known": int(row["best_known"]), "value": value})
    return {"seconds": SECONDS, "runs": runs}


def cp_sat(case: Case, file: Path, threads: int) -> Results:
    """CP-SAT's result on the shop in `file`, from the cache if it is there."""
    settings = (case.objective, threads, CP_SAT_SECONDS, version("ortools"), version("pyjobshop"))
    key = hashlib.sha256(file.read_bytes() + repr(settings).encode()).hexdigest()[:16]
    cached = Path(os.environ.get("JSSP_BENCH_CACHE") or ROOT / "target/bench/cp-sat") / key
    if not cached.exists():
        ran = run(sys.executable, "-m", "measure.benchmarks.cpsat_shops", file, *settings[:3])
        cached.parent.mkdir(parents=True, exist_ok=True)
        cached.with_suffix(".new").write_text(ran.output)
        cached.with_suffix(".new").replace(cached)
    return dict(json.loads(cached.read_text()))


def measure_generated(bench: Bench) -> Results:
    file, plan, runs = bench.scratch / "shop.json", bench.scratch / "plan.json", []
    for case in CASES:
        note(f"  {case}")
        file.write_text(json.dumps(case.shop()))
        theirs = cp_sat(case, file, bench.threads)
        if theirs["schedule"]:
            plan.write_text(json.dumps(theirs["schedule"]))
            bench.jssp("check", file, plan)
        value = searched(bench, file, case.objective, SECONDS)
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
    ours, theirs = found["value"], found["cp_sat"]
    proof = " (optimal)" if found["optimal"] else ""
    return [
        ", ".join(found["rules"].split()) or "none",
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
        header = ["Rules", "Size", "Objective", f"jssp, {SECONDS} s"]
        header += [f"CP-SAT, {CP_SAT_SECONDS} s", "Difference %"]
        tables.append(table(header, map(generated_row, saved["generated"]["runs"])))
    return "\n\n".join(tables)
