"""One learner and many actor processes on loopback: nobody is dropped, and memory stays flat."""

import signal
import statistics
import time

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

# The run is cut into this many parts of equal length, and each has its median memory.
PARTS = 12
# The share by which memory may grow from the part that ends the first half to the last part.
GROWTH_ALLOWED = 0.01
# In seconds. It is under a lease's shortest time-out, so that a paused learner only seems slow.
LONGEST_PAUSE = 0.5


def pause(learner: Process, seconds: float) -> None:
    """Stops the learner for a while, which leaves its actors idle too."""
    if seconds > 0:
        learner.child.send_signal(signal.SIGSTOP)
        time.sleep(min(seconds, LONGEST_PAUSE))
        learner.child.send_signal(signal.SIGCONT)


def start_cluster(space: Workspace, device: str, count: int) -> tuple[Process, list[Process]]:
    """A learner and its actors, once all of them have joined."""
    # Small instances make many updates. One large minibatch has a shard for each actor, so that
    # every stream carries weights, episodes and gradients.
    learner = space.start(
        f"learner {ON_LOOPBACK} --out run --threads 1 --preset cluster --size 6x6 "
        f"--device {device} --updates 1000000000 --set ppo.minibatches=1 "
        f"--set ppo.episodes={8 * count}"
    )
    url = f"http://{learner.address()}"
    # Otherwise the first actors' work would slow the start of the others.
    learner.child.send_signal(signal.SIGSTOP)
    actors = [space.start(f"actor --learner {url} --threads 1") for _ in range(count)]
    learner.child.send_signal(signal.SIGCONT)
    wait_for("the actors", lambda: learner.metrics()["actors"] == count)
    return learner, actors


def cpu_seconds(space: Workspace) -> float:
    """Of this script and all of its processes."""
    return time.process_time() + sum(process.cpu_seconds() for process in space.processes)


def require_running(space: Workspace) -> None:
    for process in space.processes:
        if (code := process.child.poll()) is not None:
            require(False, f"exit code {code} after:\n{process.log()[-2000:]}")


def report_growth(name: str, parts: list[list[float]]) -> float:
    """Prints a process's memory, and returns the share by which it grew over the second half."""
    medians = [statistics.median(samples) for samples in parts]
    growth = medians[-1] / medians[PARTS // 2 - 1] - 1
    print(f"{name}, median MiB of each part:", *(f"{mib:.1f}" for mib in medians))
    print(f"{name} grew by {growth:.2%} over the second half")
    return growth


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--actors", type=int, default=32)
    flags.add_argument("--minutes", type=float, default=30)
    flags.add_argument("--device", default="actors")
    flags.add_argument("--cores", type=float, help="pause the learner to use about this much CPU")
    args = flags.parse_args()

    with workspace(binary(args.jssp, "release")) as space:
        learner, actors = start_cluster(space, args.device, args.actors)
        joins = learner.log().count("joined")
        start = time.monotonic()
        cpu_at_start = cpu_seconds(space)
        learner_mib: list[list[float]] = [[] for _ in range(PARTS)]
        actor_mib: list[list[float]] = [[] for _ in range(PARTS)]
        while (progress := (time.monotonic() - start) / (60 * args.minutes)) < 1:
            require_running(space)
            part = int(PARTS * progress)
            learner_mib[part].append(learner.resident_mib())
            actor_mib[part].append(actors[0].resident_mib())
            time.sleep(0.05)
            if args.cores:
                # The moment at which the CPU time so far averages out to --cores.
                resume_at = start + (cpu_seconds(space) - cpu_at_start) / args.cores
                pause(learner, resume_at - time.monotonic())

        cores = (cpu_seconds(space) - cpu_at_start) / (time.monotonic() - start)
        metrics = learner.metrics()
        counts = ("actors", "updates_total", "leases_granted_total", "leases_expired_total")
        print(", ".join(f"{name} {metrics[name]:.0f}" for name in counts), f"on {cores:.2f} cores")
        growths = [report_growth("the learner", learner_mib), report_growth("an actor", actor_mib)]
        require(max(growths) < GROWTH_ALLOWED, "memory grew")
        require(metrics["updates_total"] >= 10, "the run made next to no progress")
        require(metrics["actors"] == args.actors, "an actor was dropped")
        require(learner.log().count("joined") == joins, "an actor had to reconnect")
        print("memory is flat, and no actor was dropped")


if __name__ == "__main__":
    main()
