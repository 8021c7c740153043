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

from . import dispatching, quality, shops, training, yardstick
from .harness import ROOT, Bench, BenchError, Results, note

SAVED = ROOT / "target/bench"
PLOT = ROOT / "docs/images/gap-against-time.svg"
FLEXIBLE_SETS = ("brandimarte", "edata", "rdata", "vdata", "dauzere")
SUITES: dict[str, dict[str, Callable[[Bench], Results]]] = {
    "speed": {
        "matmul": yardstick.measure,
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
    "matmul": yardstick.report,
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
    layout = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(
        "scripts/measure/bench", None, __doc__, HELP, formatter_class=layout
    )
    add = parser.add_argument
    add("suite", nargs="?", choices=SUITES, default="speed", help="[default: speed]")
    add("--threads", type=positive, default=2, metavar="N", help="for every side [default: 2]")
    add("--repeats", type=positive, default=3, metavar="N", help="under a median [default: 3]")
    add("--only", nargs="+", metavar="PART", help="measure only these parts")
    flags = parser.parse_args()
    known = [*SUITES[flags.suite], "report"]
    if unknown := [part for part in flags.only or [] if part not in known]:
        parser.error(f"`{flags.suite}` has no part `{unknown[0]}`; it has {', '.join(known)}")
    return flags


def measure(suite: str, wanted: list[str], bench: Bench, saved: Results) -> bool:
    """Saves each part as it ends. One that fails is dropped, and does not stop the others."""
    sound = True
    for part in (part for part in SUITES[suite] if part in wanted):
        note(f"measuring {part}")
        started = time.perf_counter()
        try:
            results = SUITES[suite][part](bench)
            saved[part] = results | {"threads": bench.threads, "taken": time.strftime("%F %R")}
            note(f"  took {time.perf_counter() - started:.0f} s")
        except (BenchError, OSError) as error:
            note(f"error: {part}: {error}")
            saved.pop(part, None)
            sound = False
        draft = SAVED / f"{suite}.json.new"
        draft.write_text(json.dumps(saved, indent=1) + "\n")
        draft.replace(SAVED / f"{suite}.json")
    return sound


def report(suite: str, saved: Results) -> str:
    if suite == "quality":
        return quality.report(saved)
    if suite == "shops":
        return shops.report(saved)
    # The others' shares mean nothing without the yardstick.
    usable = [part for part in saved if "matmul" in saved or part not in ("paper", "ta71")]
    return "\n\n".join(show(saved) for part, show in SPEED_REPORTS.items() if part in usable)


def main() -> int:
    flags = parse_flags()
    suite, file = flags.suite, SAVED / f"{flags.suite}.json"
    saved: Results = json.loads(file.read_text()) if flags.only and file.exists() else {}
    wanted = [part for part in flags.only or SUITES[suite] if part != "report"]
    if wanted:
        saved = {part: old for part, old in saved.items() if old["threads"] == flags.threads}
    if "matmul" not in saved and {"paper", "ta71"} & set(wanted):
        wanted.append("matmul")

    SAVED.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=SAVED) as scratch:
        built = Path(os.environ.get("JSSP_BENCH_BUILT") or ROOT / "target/release").resolve()
        data = Path(os.environ.get("JSSP_DATA") or ROOT.parent / "shared/data")
        bench = Bench(built, data, Path(scratch), flags.threads, flags.repeats)
        sound = measure(suite, wanted, bench, saved)
    if not saved:
        note(f"error: {file} holds no results; run `scripts/measure/bench {suite}`")
        return 1
    for part in (part for part in saved if part not in wanted):
        note(f"{part}: as measured on {saved[part]['taken']}")
    print(report(suite, saved))
    if suite == "quality" and saved.keys() == SUITES[suite].keys():
        # Imported late, to keep this process small while it measures.
        from .plot import draw

        draw(saved, PLOT)
        note(f"drew {PLOT}")
    return 0 if sound else 1


if __name__ == "__main__":
    sys.exit(main())
