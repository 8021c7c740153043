"""One learner and many actor processes on loopback: nobody is dropped, and memory stays flat.

With --overdue, all actors but one are frozen again and again, until their leases are overdue and
the one that is left has finished the update alone. It gets the largest leases that there can
be. The actors take that turn one after another, through the whole soak, so memory that stays with
a connection still shows as growth in the second half.
"""

import argparse
import math
import signal
import statistics
import time
from collections.abc import Sequence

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
GROWTH_ALLOWED_WITH_OVERDUE_LEASES = 0.02
# In seconds. It is under a lease's shortest time-out, so that a paused learner only seems slow.
LONGEST_PAUSE = 0.5
# In seconds. Overdue work may pass through many frozen actors, a time-out at each, and the learner
# drops an actor that is silent for 15 s.
LONGEST_FREEZE = 3
UPDATES_BETWEEN_FREEZES = 2


def send(number: signal.Signals, processes: Sequence[Process]) -> None:
    for process in processes:
        process.child.send_signal(number)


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
    send(signal.SIGSTOP, [learner])
    actors = [space.start(f"actor --learner {url} --threads 1") for _ in range(count)]
    send(signal.SIGCONT, [learner])
    wait_for("the actors", lambda: learner.metrics()["actors"] == count)
    return learner, actors


class Memory:
    """Samples of one process's resident memory, for each part of the soak."""

    def __init__(self, name: str, process: Process) -> None:
        self.name = name
        self.process = process
        self.parts: list[list[float]] = [[] for _ in range(PARTS)]

    def sample(self, progress: float) -> None:
        self.parts[int(PARTS * progress)].append(self.process.resident_mib())

    def report_growth(self) -> float:
        """Prints the memory, and returns the share by which it grew over the second half."""
        require(all(self.parts), "the soak was too short to sample each of its parts")
        medians = [statistics.median(samples) for samples in self.parts]
        growth = medians[-1] / medians[PARTS // 2 - 1] - 1
        print(f"{self.name}, median MiB of each part:", *(f"{mib:.1f}" for mib in medians))
        print(f"{self.name} grew by {growth:.2%} over the second half")
        return growth


class Soak:
    def __init__(self, space: Workspace, device: str, actors: int) -> None:
        self.space = space
        self.learner, self.actors = start_cluster(space, device, actors)
        self.learner_memory = Memory("the learner", self.learner)
        self.actor_memory = Memory("an actor", self.actors[0])
        self.joins_at_start = self.learner.log().count("joined")
        self.start = time.monotonic()
        self.cpu_seconds_at_start = self.cpu_seconds()

    def cpu_seconds(self) -> float:
        """Of this script and all of its processes."""
        return time.process_time() + sum(process.cpu_seconds() for process in self.space.processes)

    def cpu_seconds_since_start(self) -> float:
        return self.cpu_seconds() - self.cpu_seconds_at_start

    def seconds(self) -> float:
        return time.monotonic() - self.start

    def require_running(self) -> None:
        for process in self.space.processes:
            if (code := process.child.poll()) is not None:
                require(False, f"exit code {code} after:\n{process.log()[-2000:]}")

    def wait_for_rise(self, series: str, or_until: float = math.inf) -> None:
        before = self.learner.metrics()[series]
        wait_for(
            f"{series} to rise",
            lambda: self.learner.metrics()[series] > before or time.monotonic() > or_until,
        )

    def make_leases_overdue(self, survivor: Process) -> None:
        frozen = [actor for actor in self.actors if actor is not survivor]
        send(signal.SIGSTOP, frozen)
        thaw_at = time.monotonic() + LONGEST_FREEZE
        self.wait_for_rise("leases_expired_total", thaw_at)
        self.wait_for_rise("updates_total", thaw_at)
        send(signal.SIGCONT, frozen)
        # The late answers lengthen the leases' time-out, and timely ones shorten it again.
        for _ in range(UPDATES_BETWEEN_FREEZES):
            self.wait_for_rise("updates_total")

    def hold_to(self, cores: float) -> None:
        """Stops the learner, which leaves its actors idle too, if too much CPU has been used."""
        seconds_ahead = self.cpu_seconds_since_start() / cores - self.seconds()
        if seconds_ahead > 0:
            send(signal.SIGSTOP, [self.learner])
            time.sleep(min(seconds_ahead, LONGEST_PAUSE))
            send(signal.SIGCONT, [self.learner])

    def progress(self, minutes: float, overdue: int) -> float:
        """The soak lasts until its time is up and enough leases have been overdue."""
        share_of_time = self.seconds() / (60 * minutes)
        if not overdue:
            return share_of_time
        return min(share_of_time, self.learner.metrics()["leases_expired_total"] / overdue)

    def run(self, minutes: float, cores: float | None, overdue: int) -> None:
        while (progress := self.progress(minutes, overdue)) < 1:
            self.require_running()
            self.learner_memory.sample(progress)
            self.actor_memory.sample(progress)
            if overdue:
                self.make_leases_overdue(self.actors[int(progress * len(self.actors))])
            else:
                time.sleep(0.05)
            if cores:
                self.hold_to(cores)

    def judge(self, has_freezes: bool) -> None:
        cores = self.cpu_seconds_since_start() / self.seconds()
        metrics = self.learner.metrics()
        counts = ("actors", "updates_total", "leases_granted_total", "leases_expired_total")
        print(", ".join(f"{name} {metrics[name]:.0f}" for name in counts), f"on {cores:.2f} cores")
        learner_growth = self.learner_memory.report_growth()
        actor_growth = self.actor_memory.report_growth()

        allowed = GROWTH_ALLOWED_WITH_OVERDUE_LEASES if has_freezes else GROWTH_ALLOWED
        require(learner_growth < allowed, "the learner's memory grew")
        # An actor's memory follows its largest lease, which the freezes make vary.
        require(has_freezes or actor_growth < allowed, "an actor's memory grew")
        require(metrics["updates_total"] >= 10, "the run made next to no progress")
        require(metrics["actors"] == len(self.actors), "an actor was dropped")
        joins = self.learner.log().count("joined")
        require(joins == self.joins_at_start, "an actor had to reconnect")
        print("memory is flat, and no actor was dropped")


def arguments() -> argparse.Namespace:
    flags = parser(__doc__)
    flags.add_argument("--actors", type=int, default=32)
    flags.add_argument("--minutes", type=float, help="[default: 30, or 5 with --overdue]")
    flags.add_argument("--device", default="actors")
    flags.add_argument("--cores", type=float, help="pause the learner to use about this much CPU")
    flags.add_argument(
        "--overdue",
        type=int,
        nargs="?",
        default=0,
        const=2000,
        metavar="LEASES",
        help="freeze actors, until at least this many leases were overdue [if no number: 2000]",
    )
    return flags.parse_args()


def main() -> None:
    args = arguments()
    minutes = args.minutes or (5 if args.overdue else 30)
    with workspace(binary(args.jssp, "release")) as space:
        soak = Soak(space, args.device, args.actors)
        soak.run(minutes, args.cores, args.overdue)
        soak.judge(has_freezes=args.overdue > 0)


if __name__ == "__main__":
    main()
