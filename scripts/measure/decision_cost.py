"""What a decision costs an actor and a learner, in CPU time on one thread each, and in bytes."""

import signal
import statistics
import time
import tomllib
from pathlib import Path

from cluster.processes import (
    ON_LOOPBACK,
    Process,
    Workspace,
    binary,
    parser,
    require,
    wait_for,
    workspace,
)


def threads(process: Process) -> list[tuple[float, bool]]:
    """Each thread's seconds on a CPU, and whether it wants one now."""
    found = []
    for task in Path(f"/proc/{process.child.pid}/task").iterdir():
        try:
            state = (task / "stat").read_text().rpartition(")")[2].split()[0]
            found.append((int((task / "schedstat").read_text().split()[0]) / 1e9, state in "RD"))
        except OSError:
            continue
    return found


def freeze(actor: Process, learner: Process) -> None:
    """Stops the actor, and waits for the learner to idle. The actor then holds a lease."""
    actor.child.send_signal(signal.SIGSTOP)
    idle = 0
    while idle < 5:
        time.sleep(0.02)
        idle = 0 if any(running for _, running in threads(learner)) else idle + 1


def advance(learner: Process, series: str) -> None:
    target = learner.metrics()[series] + 1
    wait_for(series, lambda: learner.metrics()[series] >= target)


def late_replay(learner: Process, frozen: Process, working: Process) -> float | None:
    """Seconds of replay per byte, or None if other work got into the measurement.

    The learner replays a late answer in full before it drops it. So one actor's lease is left to
    go to the other, and its answer then arrives while the learner has nothing else to do.
    """
    advance(learner, "updates_total")
    freeze(working, learner)
    # The busiest thread is the pool's one worker.
    before, (worked, _) = learner.metrics(), max(threads(learner))
    frozen.child.send_signal(signal.SIGCONT)

    def grew(series: str) -> bool:
        return learner.metrics()[series] > before[series]

    wait_for("the late answer", lambda: grew("late_episodes_total") or grew("leases_granted_total"))
    seconds = max(threads(learner))[0] - worked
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
    advance(learner, "updates_total")
    freeze(frozen, learner)
    working, samples = space.start(actor), []
    for _ in range(5):
        samples.append(late_replay(learner, frozen, working))
        frozen, working = working, frozen
    require(any(samples), "the machine is too busy to measure a replay alone")
    return statistics.median(filter(None, samples))


def measure(space: Workspace, preset: str, seconds: float) -> str:
    """A row of the table."""
    learner, command = start(space, preset, "--out run")
    actor = space.start(command)

    def reading() -> tuple[float, ...]:
        freeze(actor, learner)
        counts = learner.metrics()
        names = ("transitions_total", "received_bytes_total", "updates_total")
        return (actor.cpu_seconds(), learner.cpu_seconds(), *(counts[name] for name in names))

    advance(learner, "updates_total")
    first = reading()
    actor.child.send_signal(signal.SIGCONT)
    wait_for("the run", lambda: learner.cpu_seconds() > first[1] + seconds)
    spans = (last - early for early, last in zip(first, reading(), strict=True))
    acting, learning, decisions, received, updates = spans
    learner.child.terminate()
    learner.child.wait()
    actor.child.kill()

    settings = tomllib.loads((space.directory / "run/config.toml").read_text())
    replay = received * replay_seconds_per_byte(space, preset, settings["ppo"]["episodes"])
    costs = (f"{1e6 * cost / decisions:.1f}" for cost in (acting, replay, learning - replay))
    weights = (space.directory / "run/best.safetensors").stat().st_size
    sizes = f"{received / decisions:.1f} | {decisions / updates:.0f} | {weights / 1000:.0f}"
    return f"| `{preset}` | {' | '.join(costs)} | {sizes} |"


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--seconds", type=float, default=4, help="the learner's CPU time in a run")
    flags.add_argument("presets", nargs="*", default=["default", "paper"])
    args = flags.parse_args()
    jssp = binary(args.jssp, "release")
    print("| Preset | Rollout, µs | Replay, µs | Update, µs | Bytes | Batch | Weights, kB |")
    print("| --- " * 7 + "|")
    for preset in args.presets:
        with workspace(jssp) as space:
            print(measure(space, preset, args.seconds), flush=True)


if __name__ == "__main__":
    main()
