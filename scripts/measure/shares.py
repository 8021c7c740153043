"""The learner's share of all CPU time under `--device actors`, and what sharing out costs.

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


def final_cpu_seconds(process: Process) -> float:
    """Waits for the process to end, but reads its times before it is reaped."""
    os.waitid(os.P_PID, process.pid(), os.WEXITED | os.WNOWAIT)
    seconds = process.cpu_seconds()
    process.succeeds()
    return seconds


def train(space: Workspace, device: str, run: str, actors: int) -> tuple[float, float]:
    """The CPU seconds of the learner, and of all processes."""
    learner = space.start(
        f"learner {ON_LOOPBACK} {run} --device {device} --out {device} --threads 1 --no-benchmark"
    )
    command = f"actor --learner http://{learner.address()} --threads 1"
    own, *others = map(final_cpu_seconds, [learner, *(space.start(command) for _ in range(actors))])
    return own, own + sum(others)


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--preset", default="cluster")
    flags.add_argument("--actors", type=int, default=8)
    flags.add_argument("--updates", type=int, default=5)
    args = flags.parse_args()
    run = f"--preset {args.preset} --updates {args.updates}"
    print("| Device | Learner, CPU s | All, CPU s | The learner's share |\n" + "| --- " * 4 + "|")
    with workspace(binary(args.jssp, "release")) as space:
        totals, models = [], set()
        for device in ("cpu", "actors"):
            own, total = train(space, device, run, args.actors)
            print(f"| `{device}` | {own:.2f} | {total:.2f} | {own / total:.1%} |", flush=True)
            totals.append(total)
            models.add(digest(space.directory / device / "model.safetensors"))
    require(len(models) == 1, f"the models differ: {models}")
    print(f"\n`actors` takes {totals[1] / totals[0]:.2f} times the CPU time, for the same bytes")


if __name__ == "__main__":
    main()
