"""Two sweeps side by side on a node that is too small for either, with the manual's commands."""

import resource
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path

from cluster import sweeps
from cluster.processes import ROOT, require

from .node import Namespace, Node, Release, wait_for_the_end, wait_until

# The node has two CPUs. Each actor asks for one, so only one of them fits beside the learners.
VALUES = "--set=image.repository=jssp,image.tag=test,actors.count=4"
# The CPU time of one run. A sweep of two must outlast the fetch and the evictions.
RUN_SECONDS = 14
TIMING_UPDATES = 30


@dataclass(frozen=True)
class Sweep:
    seeds: tuple[int, ...]
    updates: int

    def write(self, file: Path) -> Path:
        file.write_text(
            f"seeds = {list(self.seeds)}\n"
            "[train]\n"
            f"updates = {self.updates}\n"
            'sizes = ["6x6"]\n'
            "ppo.episodes = 32\n"
            "validation = { instances = 2, rounds = 2 }\n"
            "[test]\n"
            'sizes = ["6x6", "8x4"]\n'
            "count = 5\n"
        )
        return file

    def run_locally(self, node: Node) -> Path:
        name = "-".join(str(number) for number in (self.updates, *self.seeds))
        out = node.scratch / f"local-{name}"
        file = self.write(out.with_suffix(".toml"))
        subprocess.run([node.jssp, "sweep", file, "--out", out], capture_output=True, check=True)
        return out


def updates_of_a_run(node: Node) -> int:
    """How many updates take `RUN_SECONDS` with this binary on this machine."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    Sweep((0,), TIMING_UPDATES).run_locally(node)
    seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
    return round(TIMING_UPDATES * RUN_SECONDS / seconds)


def submit(verb: str, release: Release, sweep: Sweep) -> None:
    file = sweep.write(release.namespace.node.scratch / f"{release.name}.toml")
    chart = ROOT / "deploy/chart"
    release.namespace.helm(verb, release.name, chart, f"--set-file=sweep={file}", VALUES)


def models(directory: Path) -> list[Path]:
    return sorted(directory.rglob("model.safetensors"))


def require_local_results(release: Release, sweep: Sweep) -> Path:
    """Fetches a finished sweep, and compares it with the same sweep on this machine."""
    node = release.namespace.node
    fetched = release.fetch()
    sweeps.require_same_results(fetched, sweep.run_locally(node))
    node.say(f"{release.name} has a local sweep's results.csv and {len(models(fetched))} models")
    return fetched


def fetch_midway(release: Release, sweep: Sweep) -> None:
    fetched = release.fetch()
    require(list(fetched.rglob("metrics.jsonl")), "no run was fetched midway")
    require(len(models(fetched)) < len(sweep.seeds), "the sweep ended before the fetch")
    release.namespace.node.say(f"{release.name} was fetched midway")


def evict_the_actors(release: Release) -> None:
    evicted = release.pods(("Running",), "actor")
    require(evicted, "no actor runs that could be evicted")
    for pod in evicted:
        release.evict(pod)
    wait_until("the actors are gone", lambda: not set(evicted) & set(release.live_pods("actor")))
    release.namespace.node.say(f"the running actors of {release.name} were evicted")


def evict_the_learner(release: Release) -> None:
    """Keeps the learner away until its actors have given up their room."""
    node = release.namespace.node
    node.kubectl("cordon", "node")
    learners = release.pods(("Running",), "learner")
    require(learners, "the sweep ended before the eviction")
    release.evict(learners[0])
    wait_until("the actors give way", lambda: not release.live_pods("actor"))
    require(not release.outcome(), "the evicted learner is not waited for")
    node.kubectl("uncordon", "node")
    node.say(f"the learner of {release.name} was evicted, and its actors gave way")


def submit_a_bad_file(release: Release) -> None:
    file = release.namespace.node.scratch / "bad.toml"
    file.write_text(sweeps.BAD_FILE)
    chart = ROOT / "deploy/chart"
    release.namespace.helm("install", release.name, chart, f"--set-file=sweep={file}", VALUES)
    wait_for_the_end([release], "Failed")
    require(sweeps.BAD_KEY in release.log("learner"), "the log does not name the bad key")


def add_a_seed(release: Release, sweep: Sweep, fetched: Path) -> None:
    written_at = {model: model.stat().st_mtime for model in models(fetched)}
    (secret_before,) = release.objects("secrets")
    grown = replace(sweep, seeds=(*sweep.seeds, max(sweep.seeds) + 1))
    submit("upgrade", release, grown)
    wait_for_the_end([release])
    (secret_after,) = release.objects("secrets")
    require(secret_before["data"] == secret_after["data"], "the upgrade changed the token")

    release.namespace.helm("uninstall", release.name)
    release.namespace.node.say(f"{release.name} took one more seed, and was uninstalled")
    require_local_results(release, grown)
    for model, time in written_at.items():
        require(model.stat().st_mtime == time, f"{model.parent.name} was trained again")


def run(node: Node) -> None:
    namespace = Namespace(node, "chart")
    updates = updates_of_a_run(node)
    first = Release(namespace, "first")
    first_sweep = Sweep((0, 1), updates)
    second = Release(namespace, "second")
    second_sweep = Sweep((2, 3), updates // 2)

    submit("install", first, first_sweep)
    wait_until("an actor runs", lambda: first.pods(("Running",), "actor"))
    submit("install", second, second_sweep)
    wait_until("the first sweep trains", first.updates)
    require(first.pods(("Pending",), "actor"), "the node has room for all the actors")
    fetch_midway(first, first_sweep)
    evict_the_actors(first)
    evict_the_learner(first)
    submit_a_bad_file(Release(namespace, "bad"))
    wait_for_the_end([first, second])

    require_local_results(second, second_sweep)
    fetched = require_local_results(first, first_sweep)
    add_a_seed(first, first_sweep, fetched)
    everything = [first, second, Release(namespace, "bad")]
    wait_until("no pod is left", lambda: not any(each.live_pods() for each in everything), 30)
