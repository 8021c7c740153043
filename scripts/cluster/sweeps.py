"""A tiny sweep, and the comparison of a sweep's directory with that of a local sweep."""

from collections.abc import Sequence
from pathlib import Path

from .processes import Workspace, digest, require

# A file that `jssp sweep` refuses, and the word by which its message names the cause.
BAD_FILE = "sedes = [0]\n"
BAD_KEY = "sedes"


def tiny_file(seeds: Sequence[int], updates: int, instances: str | None = None) -> str:
    """A run for each seed, whose updates take milliseconds, on `instances` if they are named."""
    source = f'instances = "{instances}"' if instances else 'sizes = ["5x4"]'
    return f"""seeds = {list(seeds)}

[train]
{source}
updates = {updates}
ppo.episodes = 8
ppo.minibatches = 2
validation = {{ instances = 2, rounds = 2 }}

[test]
sizes = ["5x4", "6x6"]
count = 3
"""


def run_locally(space: Workspace, file: str) -> Path:
    """Does the sweep in one process, and returns its directory."""
    out = space.directory / f"local-{len(space.processes)}"
    space.start(["sweep", file, "--out", str(out), "--threads", "1"]).wait_for_success()
    return out


def model_digests(directory: Path) -> list[str]:
    return sorted(digest(model) for model in directory.rglob("model.safetensors"))


def require_same_results(directory: Path, local: Path) -> None:
    require((directory / "report.html").exists(), f"{directory} has no report")
    same_rows = digest(directory / "results.csv") == digest(local / "results.csv")
    require(same_rows, "results.csv differs from a local sweep's")
    require(model_digests(local), "the local sweep has no models")
    same_models = model_digests(directory) == model_digests(local)
    require(same_models, "the models differ from a local sweep's")
