"""How training speeds up with the number of actors, each a container with a tenth of a core.

The learner has a tenth too, so two cores stand in for seventeen one-core machines on a network
with no delay. Each point is the rate of whole updates after the first. A run adds its points to
the results, and prints them all, with estimates for larger clusters.
"""

import json
import statistics
from dataclasses import asdict, dataclass
from pathlib import Path

from cluster.containers import Engine, engine, parser, quota
from cluster.processes import ROOT, binary, require, wait_for

CORES = 0.1
# The shortest period in which the kernel allows that share. A longer one would let a process run
# at full speed for a whole lease.
PERIOD_MICROSECONDS = 10_000
LEAST_UPDATES = 2

# Of `--preset cluster`: the gradient steps in an update, and the shards in each.
STEPS, SHARDS = 8, 256
# The network that the estimates assume.
BYTES_PER_SECOND, ROUND_TRIP_SECONDS = 10e9 / 8, 0.0005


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


def measure(docker: Engine, device: str, count: int, seconds: float, lag: int) -> Point:
    options = quota(CORES, PERIOD_MICROSECONDS) + docker.priority()
    # With no end in sight, no validation round falls among the measured updates.
    flags = f"--preset cluster --device {device} --updates 100000 --set lag={lag}"
    actors = [docker.actor(options) for _ in range(count)]
    for actor in actors:
        actor.pid()
    learner = docker.learner(f"{device}-{count}", flags, options)
    # The log is read from outside, since every scrape spends some of the learner's quota.
    log = Path(f"/proc/{learner.pid()}/root/runs/1/metrics.jsonl")

    def after(update: int) -> list[float]:
        def logged() -> bool:
            require(learner.child.poll() is None, learner.log())
            return log.exists() and log.read_text().count("\n") > update

        wait_for(f"update {update}", logged, 1800)
        used = [learner.cpu_seconds(), sum(actor.cpu_seconds() for actor in actors)]
        metrics, record = learner.metrics(), json.loads(log.read_text().splitlines()[update])
        require(metrics["actors"] == count, "an actor is missing")
        traffic = [metrics["received_bytes_total"], metrics["sent_bytes_total"]]
        return [record["seconds"], record["transitions"], *used, *traffic]

    first, updates = after(1), LEAST_UPDATES
    while (last := after(1 + updates))[0] - first[0] < seconds:
        updates += 1
    docker.each("kill", [learner, *actors])
    means = ((end - start) / updates for start, end in zip(first, last, strict=True))
    return Point(device, count, updates, *means)


def table(header: str, rows: list[str]) -> str:
    return "\n".join([header, "| --- " * (header.count("|") - 1) + "|", *rows])


def measurements(points: list[Point], one: Point) -> str:
    rows = [
        f"| `{p.device}` | {p.actors} | {p.seconds:.1f} | {p.rate():,.0f} "
        f"| {p.rate() / one.rate():.2f} | {p.learner_cpu_seconds:.3f} | {p.actors_cpu_seconds:.2f} "
        f"| {p.bytes_in / 1e6:.1f} | {p.bytes_out / 1e6:.1f} |"
        for p in points
    ]
    header = (
        "| Device | Actors | Seconds an update | Transitions/s | Speed-up "
        "| Learner, CPU s | Actors, CPU s | MB in | MB out |"
    )
    return table(header, rows)


def estimates(shared: list[Point], playing: float) -> str:
    """An update's time as the sum of its parts, none of which is taken to overlap another.

    `playing` is the CPU time of an update's episodes. The learner's time and its bytes are
    straight lines through the points, in the number of actors.
    """

    def extrapolated(values: list[float], actors: int) -> float:
        slope, intercept = statistics.linear_regression([p.actors for p in shared], values)
        return intercept + slope * actors

    work = statistics.mean(p.actors_cpu_seconds for p in shared)
    rows = []
    for cores, threads in ((256, 1), (256, 16), (1024, 1), (1024, 16), (1024, 64)):
        # A step has work for no more threads than it has shards.
        busy = min(cores, SHARDS)
        parts = [
            (work - playing) / busy + playing / cores,
            extrapolated([p.learner_cpu_seconds for p in shared], cores // threads),
            extrapolated([p.bytes_in + p.bytes_out for p in shared], cores // threads)
            / BYTES_PER_SECOND
            + (STEPS + 1) * ROUND_TRIP_SECONDS,
        ]
        cells = " | ".join(f"{1000 * part:,.0f}" for part in parts)
        rows.append(
            f"| {cores:,} | {cores // threads:,} x {threads} | {cells} | {work / sum(parts):.0f} |"
        )
    header = "| Cores | Actors x threads | Actors, ms | Learner, ms | Network, ms | Speed-up |"
    return table(header, rows)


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
            for device, count in ((d, count) for d in args.devices for count in args.actors):
                point = measure(docker, device, count, args.seconds, args.lag)
                print(point, flush=True)
                (args.results / f"{device}-{count:03}.json").write_text(json.dumps(asdict(point)))

    points = [Point(**json.loads(f.read_text())) for f in sorted(args.results.glob("*.json"))]
    shared, alone = ([p for p in points if p.device == device] for device in ("actors", "cpu"))
    if not shared or shared[0].actors != 1:
        return
    print(f"\n{measurements(points, shared[0])}")
    # With few actors an update is long, and the learner's time is mostly that of waking up.
    if len(many := [p for p in shared if p.actors >= 4]) > 1 and alone:
        playing = statistics.median(p.actors_cpu_seconds for p in alone)
        print(f"\nEstimates, not measurements:\n\n{estimates(many, playing)}")
    if args.plot:
        from .scaling_plot import draw

        unit = shared[0].rate()
        on_actors, on_cpu = ({p.actors: p.rate() / unit for p in line} for line in (shared, alone))
        draw(on_actors, on_cpu, args.plot)


if __name__ == "__main__":
    main()
