"""Training: the `paper` preset end to end, and each view against the PyTorch baseline."""

import json
import tomllib
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from . import agreement, yardstick
from .harness import ROOT, Bench, Results
from .tables import duration, middle, table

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
# Without lag, waiting is the whole rollout. With weights that all but stand still, both sides meet
# the same decisions; the work of an update does not depend on its rate.
COMPARABLE = ("lag=0", "ppo.learning_rate=1e-9")


def summarise(updates: list[dict[str, float]], peak_mb: float) -> dict[str, float]:
    """The means over all updates but the first."""
    means = {key: sum(u[key] for u in updates[1:]) / len(updates[1:]) for key in updates[0]}
    return means | {"peak_mb": peak_mb}


def train(bench: Bench, workload: Workload, *settings: str) -> tuple[Path, dict[str, float]]:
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
    gflops, peak_mb = speed * GFLOP_PER_TRANSITION, middle(results["jssp"], "peak_mb")
    share = gflops / yardstick.rate(saved, "all")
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
        "plans": bench.baseline("tune", run=run).json(),
        "jssp": [first],
        "PyTorch": [],
    }
    for repeat in range(bench.repeats):
        if repeat:
            results["jssp"].append(train(bench, workload, *COMPARABLE)[1])
        updates = workload.baseline_updates
        ran = bench.baseline("train", run=run, plans=results["plans"], updates=updates)
        results["PyTorch"].append(summarise(ran.json(), ran.peak_mb))
    return results


def per_decision(repeats: list[dict[str, float]], stage: str) -> float:
    return middle(({stage: r[stage] / r["decisions"]} for r in repeats), stage)


def report_view(view: str, saved: Results) -> str:
    results = saved[view]
    ours, theirs, plan = results["jssp"], results["PyTorch"], results["plans"]["update"]
    decisions, rows = middle(ours, "decisions"), []
    for label, our_stage, their_stage in (
        ("Update", "update", "update"),
        ("Rollouts", "rollout", "rollout"),
        ("Rollouts, against PyTorch's network alone", "rollout", "network"),
    ):
        a, b = per_decision(ours, our_stage), per_decision(theirs, their_stage)
        rows.append([label, duration(a * decisions), duration(b * decisions), f"{b / a:.2f}"])
    a, b = middle(ours, "peak_mb"), middle(theirs, "peak_mb")
    rows.append(["Peak memory", f"{a:,.0f} MB", f"{b:,.0f} MB", f"{b / a:.2f}"])

    title = f"`{view}` view at {VIEWS[view].size}, {results['threads']} threads"
    chunks = f"chunks of {plan['chunk']} graphs" if plan["chunk"] else "whole minibatches"
    messages = "batched products" if plan["dense"] else "gathers and scatters"
    checked = results["agreement"]
    equal = (f"{n} of {checked['instances']} with {name}" for name, n in checked["equal"].items())
    losses = (
        f"{field.replace('_', ' ')} {middle(ours, field):.3g} and {middle(theirs, field):.3g}"
        for field in ("return", "value_loss", "entropy")
    )
    return (
        f"{table([title, 'jssp', 'PyTorch', 'Ratio'], rows)}\n\n"
        f"Times are for {decisions:,.0f} decisions: one batch of {results['ppo']['episodes']} "
        "episodes. jssp's rollouts include gRPC and the learner's replay. "
        f"PyTorch's update was fastest with {chunks} and {messages}. "
        f"Its libraries took {middle(theirs, 'loaded_mb'):,.0f} MB before any work. "
        f"Equal greedy makespans: {', '.join(equal)}. "
        f"On their own random episodes, jssp and PyTorch had the mean {', '.join(losses)}."
    )
