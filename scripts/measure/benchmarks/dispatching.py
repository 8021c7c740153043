"""One greedy pass on one thread, timed as a whole process: start-up, reading and checking too."""

from ..markdown import duration, table
from . import matmul
from .harness import Bench, Results, median_of

# The passes of the authors' network over ta71: 2,000 decisions, each on 2,020 nodes.
AUTHORS_GFLOP = 100
GENERATED = "1000x1000"


def solve_in_turn(bench: Bench, cases: dict[str, list[object]]) -> Results:
    """Each case is the arguments of `solve`. Taking turns spreads any noise over all of them."""
    results: Results = {name: [] for name in cases}
    for _ in range(bench.repeats):
        for name, arguments in cases.items():
            ran = bench.jssp("solve", *arguments, threads=1)
            results[name].append({"seconds": ran.seconds, "peak_mb": ran.peak_mb})
    return results


def measure_taillard(bench: Bench) -> Results:
    cases: dict[str, list[object]] = {"shipped": ["ta71"]}
    if authors := bench.authors_model():
        cases["authors"] = ["ta71", "--model", authors]
    decisions = [bench.timings("decisions", "ta71") for _ in range(bench.repeats)]
    return solve_in_turn(bench, cases) | {"decisions": decisions}


def report_taillard(saved: Results) -> str:
    results = saved["ta71"]
    shipped = median_of(results["shipped"], "seconds")
    rows = [
        ["The shipped model", duration(shipped)],
        ["Its median decision", f"{median_of(results['decisions'], 'median_us'):.1f} µs"],
        ["Its 99th-percentile decision", f"{median_of(results['decisions'], 'p99_us'):.1f} µs"],
    ]
    if "authors" in results:
        authors = median_of(results["authors"], "seconds")
        share = AUTHORS_GFLOP / authors / matmul.rate(saved, "one")
        rows += [
            ["The authors' model", duration(authors)],
            [f"Its {AUTHORS_GFLOP} GFLOP, as a share of the matmul rate", f"{share:.0%}"],
            ["Its time over the shipped model's", f"{authors / shipped:.0f}"],
        ]
    return table(["Dispatching ta71", "1 thread"], rows)


def measure_large(bench: Bench) -> Results:
    industrial = bench.find("industrial")
    generated = bench.directory()
    files = sorted(industrial.glob("*.txt")) if industrial else []
    cases: dict[str, list[object]] = {file.stem: [file] for file in files}
    bench.jssp("generate", "--size", GENERATED, "--out", generated)
    cases[f"generated {GENERATED}"] = list(generated.glob("*.txt"))
    return {"shops": solve_in_turn(bench, cases)}


def report_large(saved: Results) -> str:
    shops = saved["large"]["shops"]
    seconds = {name: median_of(repeats, "seconds") for name, repeats in shops.items()}
    rows = [
        [name, duration(seconds[name]), f"{median_of(repeats, 'peak_mb'):,.0f} MB"]
        for name, repeats in shops.items()
    ]
    text = table(["The shipped model, 1 thread", "Time", "Peak memory, at most"], rows)
    small = "tai_100_100_1"
    large = "tai_1000_100_1"
    if small in seconds and large in seconds:
        text += f"\n\n{large} takes {seconds[large] / seconds[small]:.1f} times as long as {small}."
    return text
