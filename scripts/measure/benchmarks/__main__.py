"""Measures jssp against the machine's limit, PyTorch and CP-SAT, and prints Markdown tables."""

import argparse
import json
import os
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from . import dispatching, matmul, quality, shops, training
from .harness import ROOT, Bench, BenchError, Results, note

SAVED = ROOT / "target/bench"
PLOT = ROOT / "docs/images/gap-against-time.svg"
# These parts give shares of the matmul rate, so they need that part too.
NEED_MATMUL = {"paper", "ta71"}
FLEXIBLE_SETS = ("brandimarte", "edata", "rdata", "vdata", "dauzere")
SUITES: dict[str, dict[str, Callable[[Bench], Results]]] = {
    "speed": {
        "matmul": matmul.measure,
        "paper": training.measure_paper,
        "full": partial(training.measure_view, "full"),
        "focus": partial(training.measure_view, "focus"),
        "ta71": dispatching.measure_taillard,
        "large": dispatching.measure_large,
    },
    "quality": {
        "passes": quality.measure_passes,
        "search": quality.measure_search,
        "rule-search": quality.measure_rule_search,
        "cp-sat": quality.measure_cp_sat,
    },
    "shops": {
        **{name: partial(shops.measure_flexible, name) for name in FLEXIBLE_SETS},
        "tardiness": shops.measure_tardiness,
        "generated": shops.measure_generated,
    },
}
SPEED_REPORTS: dict[str, Callable[[Results], str]] = {
    "matmul": matmul.report,
    "paper": training.report_paper,
    "full": partial(training.report_view, "full"),
    "focus": partial(training.report_view, "focus"),
    "ta71": dispatching.report_taillard,
    "large": dispatching.report_large,
}
HELP = f"""\
parts:
  speed    {" ".join(SUITES["speed"])}
  quality  {" ".join(SUITES["quality"])}
  shops    {" ".join(SUITES["shops"])}
  report   measures nothing: prints the saved results, and draws the plot again

Results are kept in target/bench, where --only replaces just the parts that it names.
`quality` draws docs/images/gap-against-time.svg once all its parts are there.

environment:
  JSSP_DATA          holds authors-model/, classic/, flexible/, industrial/ and tardiness.csv
                     [default: ../shared/data]
  JSSP_BENCH_CACHE   keeps CP-SAT's results on generated shops [default: target/bench/cp-sat]
  JSSP_BENCH_PYTHON  an interpreter with scripts/measure/requirements.txt, in place of a new venv
  JSSP_BENCH_BUILT   holds jssp and examples/timings, such as target/release: nothing is built
"""


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"`{text}` is not a whole number above 0")
    return int(text)


def parse_flags() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/measure/bench",
        description=__doc__,
        epilog=HELP,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "suite", nargs="?", choices=SUITES, default="speed", help="[default: speed]"
    )
    parser.add_argument(
        "--threads", type=positive, default=2, metavar="N", help="for every side [default: 2]"
    )
    parser.add_argument(
        "--repeats", type=positive, default=3, metavar="N", help="under a median [default: 3]"
    )
    parser.add_argument("--only", nargs="+", metavar="PART", help="measure only these parts")
    flags = parser.parse_args()
    known = [*SUITES[flags.suite], "report"]
    for part in flags.only or []:
        if part not in known:
            parser.error(f"`{flags.suite}` has no part `{part}`; it has {', '.join(known)}")
    return flags


def measure(suite: str, wanted: list[str], bench: Bench, saved: Results) -> bool:
    """Saves each part as it ends, and returns whether all succeeded.

    A part that fails is dropped from the results, and does not stop the others.
    """
    succeeded = True
    for part, measure_part in SUITES[suite].items():
        if part not in wanted:
            continue
        note(f"measuring {part}")
        started = time.perf_counter()
        try:
            results = measure_part(bench)
            saved[part] = results | {"threads": bench.threads, "taken": time.strftime("%F %R")}
            note(f"  took {time.perf_counter() - started:.0f} s")
        except (BenchError, OSError) as error:
            note(f"error: {part}: {error}")
            saved.pop(part, None)
            succeeded = False
        draft = SAVED / f"{suite}.json.new"
        draft.write_text(json.dumps(saved, indent=1) + "\n")
        draft.replace(SAVED / f"{suite}.json")
    return succeeded


def report(suite: str, saved: Results) -> str:
    if suite == "quality":
        return quality.report(saved)
    if suite == "shops":
        return shops.report(saved)
    sections = []
    for part, report_part in SPEED_REPORTS.items():
        if part in saved and (part not in NEED_MATMUL or "matmul" in saved):
            sections.append(report_part(saved))
    return "\n\n".join(sections)


def main() -> int:
    flags = parse_flags()
    suite = flags.suite
    file = SAVED / f"{suite}.json"
    saved: Results = json.loads(file.read_text()) if flags.only and file.exists() else {}
    wanted = [part for part in flags.only or SUITES[suite] if part != "report"]
    if wanted:
        # Results from another number of threads cannot stand beside the new ones.
        saved = {part: old for part, old in saved.items() if old["threads"] == flags.threads}
    if "matmul" not in saved and NEED_MATMUL & set(wanted):
        wanted.append("matmul")

    SAVED.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=SAVED) as scratch:
        built = Path(os.environ.get("JSSP_BENCH_BUILT") or ROOT / "target/release").resolve()
        data = Path(os.environ.get("JSSP_DATA") or ROOT.parent / "shared/data")
        bench = Bench(built, data, Path(scratch), flags.threads, flags.repeats)
        succeeded = measure(suite, wanted, bench, saved)
    if not saved:
        note(f"error: {file} holds no results; run `scripts/measure/bench {suite}`")
        return 1
    for part in saved:
        if part not in wanted:
            note(f"{part}: as measured on {saved[part]['taken']}")
    print(report(suite, saved))
    if suite == "quality" and saved.keys() == SUITES[suite].keys():
        # Imported late, to keep this process small while it measures.
        from .plot import draw

        draw(saved, PLOT)
        note(f"drew {PLOT}")
    return 0 if succeeded else 1


if __name__ == "__main__":
    sys.exit(main())
