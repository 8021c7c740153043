"""The learner's share of all CPU time under `--device actors`, and that device's overhead.

It runs the same training twice, as a learner and actor processes on loopback, and adds up each
process's user and system time. Both runs must give the same model bytes.
"""

import os

from cluster.processes import (
    ON_LOOPBACK,
    Process,
    Workspace,
    binary,
    digest,
    parser,
    require,
    workspace,
)

from .markdown import table


def final_cpu_seconds(process: Process) -> float:
    """Waits for the process to end, but reads its times before it is reaped."""
    os.waitid(os.P_PID, process.pid(), os.WEXITED | os.WNOWAIT)
    seconds = process.cpu_seconds()
    process.wait_for_success()
    return seconds


def train(space: Workspace, device: str, run: str, actors: int) -> tuple[float, float]:
    """The CPU seconds of the learner, and of all processes."""
    learner = space.start(
        f"learner {ON_LOOPBACK} {run} --device {device} --out {device} --threads 1 --no-benchmark"
    )
    command = f"actor --learner http://{learner.address()} --threads 1"
    started = [space.start(command) for _ in range(actors)]
    learner_seconds = final_cpu_seconds(learner)
    return learner_seconds, learner_seconds + sum(final_cpu_seconds(actor) for actor in started)


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--preset", default="cluster")
    flags.add_argument("--actors", type=int, default=8)
    flags.add_argument("--updates", type=int, default=5)
    args = flags.parse_args()
    run = f"--preset {args.preset} --updates {args.updates}"
    rows = []
    totals = {}
    models = set()
    with workspace(binary(args.jssp, "release")) as space:
        for device in ("cpu", "actors"):
            learner, total = train(space, device, run, args.actors)
            rows.append([f"`{device}`", f"{learner:.2f}", f"{total:.2f}", f"{learner / total:.1%}"])
            totals[device] = total
            models.add(digest(space.directory / device / "model.safetensors"))
    print(table(["Device", "Learner, CPU s", "All, CPU s", "The learner's share"], rows))
    require(len(models) == 1, f"the models differ: {models}")
    overhead = totals["actors"] / totals["cpu"]
    print(f"\n`actors` takes {overhead:.2f} times the CPU time, for the same bytes")


if __name__ == "__main__":
    main()
