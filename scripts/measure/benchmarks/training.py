"""Training: the `paper` preset end to end, and each view against the PyTorch baseline."""

import json
import tomllib
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from statistics import fmean, median

from ..markdown import duration, table
from . import agreement, matmul
from .harness import ROOT, Bench, Results, median_of

# The rollout, forward and backward passes of one decision of the `paper` preset at 20x20.
GFLOP_PER_TRANSITION = 0.072


@dataclass(frozen=True)
class Workload:
    preset: str
    size: str
    # Each side's first update warms it up, and is not counted.
    updates: int
    baseline_updates: int


PAPER = Workload("paper", "20x20", updates=6, baseline_updates=0)
VIEWS = {
    "full": Workload("paper", "20x20", updates=4, baseline_updates=2),
    "focus": Workload("default", "15x15", updates=24, baseline_updates=12),
}
# With no lag, the learner waits for the whole rollout, so its waiting time measures the rollout.
# With a learning rate near zero, both sides meet the same kind of decisions in every update.
COMPARABLE = ("lag=0", "ppo.learning_rate=1e-9")


def summarise(updates: list[dict[str, float]], peak_mb: float) -> dict[str, float]:
    """The means over all updates but the first."""
    counted = updates[1:]
    means = {key: fmean(update[key] for update in counted) for key in counted[0]}
    return means | {"peak_mb": peak_mb}


def train(bench: Bench, workload: Workload, *settings: str) -> tuple[Path, dict[str, float]]:
    """Trains with jssp. Returns the run's directory, and the means of its updates."""
    run = bench.directory()
    flags = ["--preset", workload.preset, "--size", workload.size, "--family", "uniform"]
    # A run this short would validate after every update, where a real one hardly ever does.
    for setting in ("validation.rounds=1", "validation.instances=1", *settings):
        flags += ["--set", setting]
    ran = bench.jssp("train", *flags, "--updates", workload.updates, "--no-benchmark", "--out", run)
    records = map(json.loads, (run / "metrics.jsonl").read_text().splitlines())
    updates = [
        {
            "decisions": record["transitions"] - before["transitions"],
            "seconds": record["seconds"] - before["seconds"],
            "rollout": record["charts/waiting_seconds"],
            "update": record["charts/learning_seconds"],
            "return": record["charts/episodic_return"],
            "value_loss": record["losses/value_loss"],
            "entropy": record["losses/entropy"],
        }
        for before, record in pairwise(records)
    ]
    return run, summarise(updates, ran.peak_mb)


def measure_paper(bench: Bench) -> Results:
    return {"jssp": [train(bench, PAPER)[1] for _ in range(bench.repeats)]}


def report_paper(saved: Results) -> str:
    results = saved["paper"]
    speed = 1 / per_decision(results["jssp"], "seconds")
    gflops = speed * GFLOP_PER_TRANSITION
    peak_mb = median_of(results["jssp"], "peak_mb")
    share = gflops / matmul.rate(saved, "all")
    figures = [f"{speed:,.0f}", f"{gflops:.0f}", f"{share:.0%}", f"{peak_mb:,.0f} MB"]
    return table(
        ["Training end to end", "Transitions/s", "GFLOP/s", "Of the matmul rate", "Peak memory"],
        [[f"`paper` at {PAPER.size}, {results['threads']} threads", *figures]],
    )


def measure_view(view: str, bench: Bench) -> Results:
    workload = VIEWS[view]
    run, first = train(bench, workload, *COMPARABLE)
    models = {"the timed model": run / "model.safetensors"}
    if view == "focus":
        models["the shipped model"] = ROOT / "policy/models/default.safetensors"
    elif authors := bench.authors_model():
        models["the authors' model"] = authors
    results: Results = {
        "ppo": tomllib.loads((run / "config.toml").read_text())["ppo"],
        "agreement": agreement.check(bench, models, workload.size),
        "strategies": bench.baseline("tune", run=run).json(),
        "jssp": [first],
        "PyTorch": [],
    }
    for repeat in range(bench.repeats):
        # The sides take turns. jssp's first turn was the run above.
        if repeat > 0:
            results["jssp"].append(train(bench, workload, *COMPARABLE)[1])
        updates = workload.baseline_updates
        ran = bench.baseline("train", run=run, strategies=results["strategies"], updates=updates)
        results["PyTorch"].append(summarise(ran.json(), ran.peak_mb))
    return results


def per_decision(repeats: list[dict[str, float]], stage: str) -> float:
    """The median seconds that one decision takes in a stage."""
    return median(repeat[stage] / repeat["decisions"] for repeat in repeats)


def comparison_rows(
    ours: list[dict[str, float]], theirs: list[dict[str, float]]
) -> list[list[str]]:
    """Both sides' times are scaled to the number of decisions in jssp's batch."""
    decisions = median_of(ours, "decisions")
    rows = []
    for label, our_stage, their_stage in (
        ("Update", "update", "update"),
        ("Rollouts", "rollout", "rollout"),
        ("Rollouts, against PyTorch's network alone", "rollout", "network"),
    ):
        our_seconds = decisions * per_decision(ours, our_stage)
        their_seconds = decisions * per_decision(theirs, their_stage)
        ratio = their_seconds / our_seconds
        rows.append([label, duration(our_seconds), duration(their_seconds), f"{ratio:.2f}"])
    our_mb = median_of(ours, "peak_mb")
    their_mb = median_of(theirs, "peak_mb")
    rows.append(
        ["Peak memory", f"{our_mb:,.0f} MB", f"{their_mb:,.0f} MB", f"{their_mb / our_mb:.2f}"]
    )
    return rows


def report_view(view: str, saved: Results) -> str:
    results = saved[view]
    ours = results["jssp"]
    theirs = results["PyTorch"]
    title = f"`{view}` view at {VIEWS[view].size}, {results['threads']} threads"
    strategy = results["strategies"]["update"]
    chunks = f"chunks of {strategy['chunk']} graphs" if strategy["chunk"] else "whole minibatches"
    messages = "batched products" if strategy["dense"] else "gathers and scatters"
    checked = results["agreement"]
    equal = [
        f"{count} of {checked['instances']} with {name}" for name, count in checked["equal"].items()
    ]
    losses = [
        f"{field.replace('_', ' ')} {median_of(ours, field):.3g} and {median_of(theirs, field):.3g}"
        for field in ("return", "value_loss", "entropy")
    ]
    return (
        f"{table([title, 'jssp', 'PyTorch', 'Ratio'], comparison_rows(ours, theirs))}\n\n"
        f"Times are for {median_of(ours, 'decisions'):,.0f} decisions: "
        f"one batch of {results['ppo']['episodes']} episodes. "
        "jssp's rollouts include gRPC and the learner's replay. "
        f"PyTorch's update was fastest with {chunks} and {messages}. "
        f"Its libraries took {median_of(theirs, 'loaded_mb'):,.0f} MB before any work. "
        f"Equal greedy makespans: {', '.join(equal)}. "
        f"On their own random episodes, jssp and PyTorch had the mean {', '.join(losses)}."
    )
