"""How training speeds up with the number of actors, each a container with a tenth of a core.

The learner has a tenth too, so two cores stand in for seventeen one-core machines on a network
with no delay. Each point is the rate of whole updates after the first. A run adds its points to
the results, and prints them all, with estimates for larger clusters.
"""

import json
import statistics
from dataclasses import asdict, dataclass
from itertools import product
from pathlib import Path

from cluster.containers import Container, Engine, engine, parser, quota
from cluster.processes import ROOT, binary, require, wait_for

from .markdown import table

CORES = 0.1
# The shortest period in which the kernel allows that share. A longer one would let a process run
# at full speed for a whole lease.
PERIOD_MICROSECONDS = 10_000
LEAST_UPDATES = 2

# Of `--preset cluster`: the gradient steps in an update, and the shards in each.
STEPS = 8
SHARDS = 256
# The network that the estimates assume.
BYTES_PER_SECOND = 10e9 / 8
ROUND_TRIP_SECONDS = 0.0005


@dataclass
class Point:
    """Means over the measured updates."""

    device: str
    actors: int
    updates: int
    seconds: float
    transitions: float
    learner_cpu_seconds: float
    actors_cpu_seconds: float
    bytes_in: float
    bytes_out: float

    def rate(self) -> float:
        return self.transitions / self.seconds


def totals_after(update: int, learner: Container, actors: list[Container]) -> dict[str, float]:
    """Waits for an update. Returns the totals so far, named as the fields of `Point` are."""
    # The log is read from outside, since every scrape spends some of the learner's quota.
    log = Path(f"/proc/{learner.pid()}/root/runs/1/metrics.jsonl")

    def is_logged() -> bool:
        require(learner.child.poll() is None, learner.log())
        return log.exists() and log.read_text().count("\n") > update

    wait_for(f"update {update}", is_logged, seconds=1800)
    learner_seconds = learner.cpu_seconds()
    actors_seconds = sum(actor.cpu_seconds() for actor in actors)
    metrics = learner.metrics()
    require(metrics["actors"] == len(actors), "an actor is missing")
    record = json.loads(log.read_text().splitlines()[update])
    return {
        "seconds": record["seconds"],
        "transitions": record["transitions"],
        "learner_cpu_seconds": learner_seconds,
        "actors_cpu_seconds": actors_seconds,
        "bytes_in": metrics["received_bytes_total"],
        "bytes_out": metrics["sent_bytes_total"],
    }


def measure(docker: Engine, device: str, count: int, seconds: float, lag: int) -> Point:
    options = quota(CORES, PERIOD_MICROSECONDS) + docker.priority()
    # With no end in sight, no validation round falls among the measured updates.
    flags = f"--preset cluster --device {device} --updates 100000 --set lag={lag}"
    actors = [docker.actor(options) for _ in range(count)]
    # Asking for its process id waits until an actor has started.
    for actor in actors:
        actor.pid()
    learner = docker.learner(f"{device}-{count}", flags, options)

    first = totals_after(1, learner, actors)
    updates = LEAST_UPDATES
    last = totals_after(1 + updates, learner, actors)
    while last["seconds"] - first["seconds"] < seconds:
        updates += 1
        last = totals_after(1 + updates, learner, actors)
    docker.apply("kill", [learner, *actors])
    means = {name: (last[name] - first[name]) / updates for name in first}
    return Point(device, count, updates, **means)


def measurements(points: list[Point], one_actor: Point) -> str:
    header = ["Device", "Actors", "Seconds an update", "Transitions/s", "Speed-up"]
    header += ["Learner, CPU s", "Actors, CPU s", "MB in", "MB out"]
    rows = [
        [
            f"`{point.device}`",
            str(point.actors),
            f"{point.seconds:.1f}",
            f"{point.rate():,.0f}",
            f"{point.rate() / one_actor.rate():.2f}",
            f"{point.learner_cpu_seconds:.3f}",
            f"{point.actors_cpu_seconds:.2f}",
            f"{point.bytes_in / 1e6:.1f}",
            f"{point.bytes_out / 1e6:.1f}",
        ]
        for point in points
    ]
    return table(header, rows)


def estimates(points: list[Point], rollout_seconds: float) -> str:
    """An update's time as the sum of its parts, none of which is taken to overlap another.

    `rollout_seconds` is the CPU time of an update's episodes. The learner's time and its bytes are
    straight lines through the points, in the number of actors.
    """

    def extrapolated(values: list[float], actors: int) -> float:
        slope, intercept = statistics.linear_regression([point.actors for point in points], values)
        return intercept + slope * actors

    work_seconds = statistics.mean(point.actors_cpu_seconds for point in points)
    gradient_seconds = work_seconds - rollout_seconds
    rows = []
    for cores, threads in ((256, 1), (256, 16), (1024, 1), (1024, 16), (1024, 64)):
        actors = cores // threads
        # A step has work for no more threads than it has shards.
        on_actors = gradient_seconds / min(cores, SHARDS) + rollout_seconds / cores
        on_learner = extrapolated([point.learner_cpu_seconds for point in points], actors)
        traffic = extrapolated([point.bytes_in + point.bytes_out for point in points], actors)
        on_network = traffic / BYTES_PER_SECOND + (STEPS + 1) * ROUND_TRIP_SECONDS
        parts = [on_actors, on_learner, on_network]
        milliseconds = [f"{1000 * part:,.0f}" for part in parts]
        speed_up = work_seconds / sum(parts)
        rows.append([f"{cores:,}", f"{actors:,} x {threads}", *milliseconds, f"{speed_up:.0f}"])
    header = ["Cores", "Actors x threads", "Actors, ms", "Learner, ms", "Network, ms", "Speed-up"]
    return table(header, rows)


def report(points: list[Point], plot: Path | None) -> None:
    """Everything is relative to one actor under `--device actors`, so that point must be there."""
    on_actors = [point for point in points if point.device == "actors"]
    on_cpu = [point for point in points if point.device == "cpu"]
    if not on_actors or on_actors[0].actors != 1:
        return
    one_actor = on_actors[0]
    print(f"\n{measurements(points, one_actor)}")
    # With few actors an update is long, and the learner's time is mostly that of waking up.
    with_many = [point for point in on_actors if point.actors >= 4]
    if len(with_many) > 1 and on_cpu:
        # Under `--device cpu`, actors do nothing but play episodes.
        rollout_seconds = statistics.median(point.actors_cpu_seconds for point in on_cpu)
        print(f"\nEstimates, not measurements:\n\n{estimates(with_many, rollout_seconds)}")
    if plot:
        # Imported late, since only the plot needs matplotlib.
        from .scaling_plot import draw

        def speed_ups(line: list[Point]) -> dict[int, float]:
            return {point.actors: point.rate() / one_actor.rate() for point in line}

        draw(speed_ups(on_actors), speed_ups(on_cpu), plot)


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--devices", nargs="*", default=["actors", "cpu"])
    flags.add_argument("--actors", type=int, nargs="*", default=[1, 2, 4, 8, 16])
    flags.add_argument("--seconds", type=float, default=20, help="the least time that is measured")
    flags.add_argument("--lag", type=int, default=1)
    flags.add_argument("--results", type=Path, default=ROOT / "target/scaling", help="a directory")
    flags.add_argument("--plot", type=Path, help="draw the results here; needs matplotlib")
    args = flags.parse_args()

    args.results.mkdir(parents=True, exist_ok=True)
    if args.devices:
        with engine(args.image or binary(args.jssp, "release")) as docker:
            for device, count in product(args.devices, args.actors):
                point = measure(docker, device, count, args.seconds, args.lag)
                print(point, flush=True)
                (args.results / f"{device}-{count:03}.json").write_text(json.dumps(asdict(point)))

    files = sorted(args.results.glob("*.json"))
    report([Point(**json.loads(file.read_text())) for file in files], args.plot)


if __name__ == "__main__":
    main()
