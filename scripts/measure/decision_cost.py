"""What a decision costs an actor and a learner, in CPU time on one thread each, and in bytes."""

import signal
import statistics
import time
import tomllib
from dataclasses import dataclass
from pathlib import Path

from cluster.processes import (
    ON_LOOPBACK,
    Process,
    Workspace,
    binary,
    parser,
    require,
    stat_fields,
    wait_for,
    workspace,
)

from .markdown import table

HEADER = ["Preset", "Rollout, µs", "Replay, µs", "Update, µs", "Bytes", "Batch", "Weights, kB"]


@dataclass(frozen=True)
class Thread:
    cpu_seconds: float
    is_busy: bool


@dataclass(frozen=True)
class Totals:
    """Since the start of a run."""

    actor_seconds: float
    learner_seconds: float
    decisions: float
    received_bytes: float
    updates: float


def threads(process: Process) -> list[Thread]:
    found = []
    for task in Path(f"/proc/{process.pid()}/task").iterdir():
        try:
            state = stat_fields(task)[0]
            nanoseconds = int((task / "schedstat").read_text().split()[0])
        except OSError:
            # The thread has just ended.
            continue
        # It is running, or waiting for a disk.
        found.append(Thread(nanoseconds / 1e9, is_busy=state in ("R", "D")))
    return found


def worker_seconds(learner: Process) -> float:
    """The CPU time of the learner's busiest thread, which is its pool's one worker."""
    return max(thread.cpu_seconds for thread in threads(learner))


def freeze(actor: Process, learner: Process) -> None:
    """Stops the actor, and waits for the learner to idle. The actor then holds a lease."""
    actor.child.send_signal(signal.SIGSTOP)
    idle_samples = 0
    while idle_samples < 5:
        time.sleep(0.02)
        is_busy = any(thread.is_busy for thread in threads(learner))
        idle_samples = 0 if is_busy else idle_samples + 1


def wait_for_update(learner: Process) -> None:
    target = learner.metrics()["updates_total"] + 1
    wait_for("an update", lambda: learner.metrics()["updates_total"] >= target)


def late_replay(learner: Process, frozen: Process, working: Process) -> float | None:
    """Seconds of replay per byte, or None if other work got into the measurement.

    The learner replays a late answer in full before it drops it. So one actor's lease is left to
    go to the other, and its answer then arrives while the learner has nothing else to do.
    """
    wait_for_update(learner)
    freeze(working, learner)
    before = learner.metrics()
    seconds_before = worker_seconds(learner)
    frozen.child.send_signal(signal.SIGCONT)

    def grew(series: str) -> bool:
        return learner.metrics()[series] > before[series]

    wait_for("the late answer", lambda: grew("late_episodes_total") or grew("leases_granted_total"))
    seconds = worker_seconds(learner) - seconds_before
    received = learner.metrics()["received_bytes_total"] - before["received_bytes_total"]
    return None if grew("leases_granted_total") else seconds / received


def start(space: Workspace, preset: str, flags: str) -> tuple[Process, str]:
    """A learner, and the command for an actor of it."""
    learner = space.start(
        f"learner {ON_LOOPBACK} --preset {preset} --threads 1 --updates 1000000 --set lag=0 "
        f"--set validation.instances=1 --checkpoint-every 1h {flags}"
    )
    return learner, f"actor --learner http://{learner.address()} --threads 1"


def replay_seconds_per_byte(space: Workspace, preset: str, episodes: int) -> float:
    # Few episodes, so that a frozen actor is overdue well before the keepalive drops it.
    learner, actor = start(space, preset, f"--out replay --set ppo.episodes={min(episodes, 32)}")
    frozen = space.start(actor)
    wait_for_update(learner)
    freeze(frozen, learner)
    working = space.start(actor)
    samples = []
    for _ in range(5):
        if sample := late_replay(learner, frozen, working):
            samples.append(sample)
        frozen, working = working, frozen
    require(samples, "the machine is too busy to measure a replay alone")
    return statistics.median(samples)


def freeze_and_read(actor: Process, learner: Process) -> Totals:
    freeze(actor, learner)
    metrics = learner.metrics()
    return Totals(
        actor_seconds=actor.cpu_seconds(),
        learner_seconds=learner.cpu_seconds(),
        decisions=metrics["transitions_total"],
        received_bytes=metrics["received_bytes_total"],
        updates=metrics["updates_total"],
    )


def measure(space: Workspace, preset: str, seconds: float) -> list[str]:
    """A row of the table."""
    learner, command = start(space, preset, "--out run")
    actor = space.start(command)
    wait_for_update(learner)
    first = freeze_and_read(actor, learner)
    actor.child.send_signal(signal.SIGCONT)
    wait_for("the run", lambda: learner.cpu_seconds() > first.learner_seconds + seconds)
    last = freeze_and_read(actor, learner)
    learner.child.terminate()
    learner.child.wait()
    actor.child.kill()

    settings = tomllib.loads((space.directory / "run/config.toml").read_text())
    decisions = last.decisions - first.decisions
    received = last.received_bytes - first.received_bytes
    rollout = last.actor_seconds - first.actor_seconds
    replay = received * replay_seconds_per_byte(space, preset, settings["ppo"]["episodes"])
    update = last.learner_seconds - first.learner_seconds - replay
    weights_bytes = (space.directory / "run/best.safetensors").stat().st_size
    return [
        f"`{preset}`",
        f"{1e6 * rollout / decisions:.1f}",
        f"{1e6 * replay / decisions:.1f}",
        f"{1e6 * update / decisions:.1f}",
        f"{received / decisions:.1f}",
        f"{decisions / (last.updates - first.updates):.0f}",
        f"{weights_bytes / 1000:.0f}",
    ]


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--seconds", type=float, default=4, help="the learner's CPU time in a run")
    flags.add_argument("presets", nargs="*", default=["default", "paper"])
    args = flags.parse_args()
    jssp = binary(args.jssp, "release")
    rows = []
    for preset in args.presets:
        with workspace(jssp) as space:
            rows.append(measure(space, preset, args.seconds))
    print(table(HEADER, rows))


if __name__ == "__main__":
    main()
