"""One learner and many actor processes on loopback: nobody is dropped, and memory stays flat."""

import signal
import statistics
import time

from cluster.processes import ON_LOOPBACK, Process, binary, parser, require, wait_for, workspace

# The run is cut into parts. The last one's median may exceed that of the one that ends the first
# half by this share.
GROWTH_ALLOWED = 0.01
PARTS = 12
# Under a lease's shortest time-out, so that a paused learner is only a slow one.
LONGEST_PAUSE = 0.5


def pause(learner: Process, seconds: float) -> None:
    """Stops the learner for a while, which leaves its actors idle too."""
    if seconds > 0:
        learner.child.send_signal(signal.SIGSTOP)
        time.sleep(min(seconds, LONGEST_PAUSE))
        learner.child.send_signal(signal.SIGCONT)


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--actors", type=int, default=32)
    flags.add_argument("--minutes", type=float, default=30)
    flags.add_argument("--device", default="actors")
    flags.add_argument("--cores", type=float, help="pause the learner to use about this much CPU")
    args = flags.parse_args()

    with workspace(binary(args.jssp, "release")) as space:
        # Small instances make many updates. One large minibatch has a shard for each actor, so
        # that every stream carries weights, episodes and gradients.
        learner = space.start(
            f"learner {ON_LOOPBACK} --out run --threads 1 --preset cluster --size 6x6 "
            f"--device {args.device} --updates 1000000000 --set ppo.minibatches=1 "
            f"--set ppo.episodes={8 * args.actors}"
        )
        url = f"http://{learner.address()}"
        learner.child.send_signal(signal.SIGSTOP)
        actors = [space.start(f"actor --learner {url} --threads 1") for _ in range(args.actors)]
        learner.child.send_signal(signal.SIGCONT)
        wait_for("the actors", lambda: learner.metrics()["actors"] == args.actors)

        def cpu_seconds() -> float:
            return time.process_time() + sum(each.cpu_seconds() for each in space.processes)

        start, cpu_at_start, joins = time.monotonic(), cpu_seconds(), learner.log().count("joined")
        parts: list[list[tuple[float, float]]] = [[] for _ in range(PARTS)]
        while (share := (time.monotonic() - start) / (60 * args.minutes)) < 1:
            for ended in (each for each in space.processes if each.child.poll() is not None):
                require(False, f"exit code {ended.child.returncode} after:\n{ended.log()[-2000:]}")
            parts[int(PARTS * share)].append((learner.resident_mib(), actors[0].resident_mib()))
            time.sleep(0.05)
            if args.cores:
                earned_at = start + (cpu_seconds() - cpu_at_start) / args.cores
                pause(learner, earned_at - time.monotonic())

        cores = (cpu_seconds() - cpu_at_start) / (time.monotonic() - start)
        metrics = learner.metrics()
        counts = ("actors", "updates_total", "leases_granted_total", "leases_expired_total")
        print(", ".join(f"{name} {metrics[name]:.0f}" for name in counts), f"on {cores:.2f} cores")
        growths = []
        for column, name in enumerate(("the learner", "an actor")):
            medians = [statistics.median(row[column] for row in rows) for rows in parts]
            growths.append(medians[-1] / medians[PARTS // 2 - 1] - 1)
            print(f"{name}, median MiB of each part:", *(f"{mib:.1f}" for mib in medians))
            print(f"{name} grew by {growths[-1]:.2%} over the second half")
        require(max(growths) < GROWTH_ALLOWED, "memory grew")
        require(metrics["updates_total"] >= 10, "the run made next to no progress")
        require(metrics["actors"] == args.actors, "an actor was dropped")
        require(learner.log().count("joined") == joins, "an actor had to reconnect")
        print("memory is flat, and no actor was dropped")


if __name__ == "__main__":
    main()
