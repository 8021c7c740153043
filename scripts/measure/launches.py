"""Counts the GPU work that one gradient step of the tensor path asks of Candle, with no GPU.

It builds a revision against a copy of Candle in which every operation on storage logs itself, and
runs `--device cpu-tensor` with the slices of a GPU. An operation counts as one launch, and as an
upload too if Candle's CUDA backend sends strides for it. Its traffic is what it writes and what it
reads, with a broadcast operand read once. A step is the gradient, its clipping and Adam,
which count as the device's work even in a revision that leaves them to the host.
"""

import argparse
import json
import re
import shutil
import subprocess
import tomllib
from collections import Counter
from pathlib import Path

from cluster.processes import ROOT, require, workspace

from .counting_candle import instrument
from .markdown import table

WORK = ROOT / "target/launches"
KINDS = ("launch", "memset", "upload", "download")
HEADER = ["Revision", "Preset", "Launches", "Memsets", "Uploads", "Downloads", "Traffic, MB"]
# Counting needs no fast simulator, and these crates build sooner without optimisation.
UNOPTIMISED = ("jssp-core", "jssp-solver")


def build(revision: str) -> Path:
    """That revision's `jssp`, built against the counting Candle."""
    commit = subprocess.check_output(["git", "rev-parse", revision], cwd=ROOT, text=True).strip()
    source = WORK / "source"
    jssp = WORK / f"jssp-{commit}"
    if jssp.exists():
        return jssp
    shutil.rmtree(source, ignore_errors=True)
    source.mkdir(parents=True)
    archive = subprocess.check_output(["git", "archive", revision], cwd=ROOT)
    subprocess.run(["tar", "--extract", "--touch"], input=archive, cwd=source, check=True)
    metadata = subprocess.check_output(
        "cargo metadata --locked --format-version=1 --filter-platform=host-tuple".split(),
        cwd=source,
    )
    (package,) = (p for p in json.loads(metadata)["packages"] if p["name"] == "candle-core")
    candle = WORK / "candle-core"
    shutil.copytree(Path(package["manifest_path"]).parent, candle, dirs_exist_ok=True)
    instrument(candle)
    patch = f"--config=patch.crates-io.candle-core.path='{candle}'"
    command = ["cargo", "build", "--workspace", "--bin=jssp", f"--target-dir={WORK}", patch]
    quick = [f"--config=profile.dev.package.{name}.opt-level=0" for name in UNOPTIMISED]
    subprocess.check_call(command + quick, cwd=source)
    shutil.copy(WORK / "debug/jssp", jssp)
    return jssp


def count(jssp: Path, preset: str, updates: int) -> tuple[Counter[str], int]:
    """The operations and bytes of a run, and the gradient steps in each of its updates."""
    with workspace(jssp) as space:
        # With next to no learning, every revision meets the same episodes.
        run = space.start(
            f"train --preset {preset} --device cpu-tensor --updates {updates} --threads 1 "
            "--set ppo.learning_rate=1e-9 --set validation.instances=1 --no-benchmark --out run",
            # glibc then clears what it allocates, so a copy that is skipped leaves zeros too.
            {"MALLOC_PERTURB_": "255"},
        )
        run.wait_for_success()
        counts: Counter[str] = Counter()
        for kind, size in re.findall(r"^counted (\w+) (\d+)$", run.log(), re.M):
            counts.update({kind: 1, "bytes": int(size)})
        ppo = tomllib.loads((space.directory / "run/config.toml").read_text())["ppo"]
        return counts, ppo["epochs"] * ppo["minibatches"]


def main() -> None:
    flags = argparse.ArgumentParser(description=__doc__)
    flags.add_argument("revisions", nargs="*", default=["HEAD"], help="commits of this repository")
    args = flags.parse_args()
    rows = []
    for revision in args.revisions:
        jssp = build(revision)
        for preset in ("default", "paper"):
            # The second update alone, without what starts and ends a run.
            one_update, steps = count(jssp, preset, updates=1)
            second, _ = count(jssp, preset, updates=2)
            second.subtract(one_update)
            require(second["launch"] > 0, "no operation was counted")
            totals = [*(second[kind] for kind in KINDS), second["bytes"] / 1e6]
            rows.append([revision, f"`{preset}`", *(f"{total / steps:,.0f}" for total in totals)])
    print(table(HEADER, rows))


if __name__ == "__main__":
    main()
