"""Runs `deploy/slurm-sweep` on a real Slurm, through a requeue, to a local sweep's results.

Needs root, and Debian's slurm-wlm, munge and iproute2. Without them it says so, and checks nothing.
"""

import sys
from collections.abc import Callable
from pathlib import Path

from cluster import slurm, sweeps
from cluster.processes import ROOT, Workspace, binary, parser, require, wait_for, workspace
from cluster.slurm import Job, Slurm

SCRIPT = ROOT / "deploy/slurm-sweep"
# The space shows that the script quotes its arguments.
FILE = "my sweep.toml"
UPDATES = 100
TASKS_PER_NODE = 2


def logs_of_unfinished_runs(out: Path) -> dict[Path, str]:
    """The `metrics.jsonl` of each run that has made some updates, and has no final model yet."""
    logs = {}
    for file in out.rglob("metrics.jsonl"):
        text = file.read_text()
        if text.count("\n") > 3 and not file.with_name("model.safetensors").exists():
            logs[file] = text
    return logs


class Check:
    def __init__(self, space: Workspace, nodes: int) -> None:
        self.space = space
        self.nodes = nodes
        (space.directory / FILE).write_text(sweeps.tiny_file([0, 1], UPDATES))
        self.local = sweeps.run_locally(space, FILE)
        self.slurm = Slurm(space.directory / "slurm", nodes)

    def submit(self, file: str, out: str, jssp: Path | None = None) -> Job:
        return self.slurm.submit(
            f"--nodes={self.nodes}",
            f"--ntasks={TASKS_PER_NODE * self.nodes}",
            f"--cpus-per-task={slurm.CPUS_PER_NODE // TASKS_PER_NODE}",
            f"--export=ALL,JSSP_BINARY={jssp or self.space.jssp}",
            SCRIPT,
            file,
            out,
            # A run can then continue only from a checkpoint that the stop itself has saved.
            "--checkpoint-every=1h",
        )

    def require_no_jssp_process(self) -> None:
        """The namespace's `/proc` has only this check's processes."""
        for process in Path("/proc").glob("[0-9]*"):
            program = process / "exe"
            is_jssp = program.exists() and program.resolve() == self.space.jssp
            require(not is_jssp, "a process of jssp has outlived its job")

    def bad_file_fails_at_once(self) -> None:
        (self.space.directory / "bad.toml").write_text(sweeps.BAD_FILE)
        job = self.submit("bad.toml", "bad")
        job.require_exit_code(2, seconds=30)
        require(sweeps.BAD_KEY in job.log(), f"the log does not name the cause:\n{job.log()}")
        print("a bad file fails its job at once, and the log names the cause", flush=True)

    def job_without_actors_fails(self) -> None:
        broken = self.space.directory / "jssp-without-actors"
        broken.write_text(f'#!/bin/sh\n[ "$1" != actor ] && exec "{self.space.jssp}" "$@"\n')
        broken.chmod(0o755)
        job = self.submit(FILE, "no-actors", broken)
        job.require_exit_code(1, seconds=60)
        require("the actors have failed" in job.log(), job.log())
        self.require_no_jssp_process()
        print("a job whose actors cannot start fails, and frees its nodes", flush=True)

    def pre_empt(self, _: Job) -> None:
        self.slurm.submit("--partition=urgent", "--exclusive", "--wrap=true")

    def warn_of_time_limit(self, job: Job) -> None:
        self.slurm.run("scancel", "--batch", "--signal=USR1", job.number)

    def continues_after(self, event: str, cause: Callable[[Job], None]) -> None:
        out = self.space.directory / event
        job = self.submit(FILE, out.name)
        wait_for("a run to be under way", lambda: logs_of_unfinished_runs(out) or job.has_ended())
        require(not job.has_ended(), f"the job ended too soon:\n{job.log()}")
        # Frozen actors keep the sweep from finishing before Slurm acts.
        self.slurm.run("scancel", "--signal=STOP", f"{job.number}.0")
        logs_before = logs_of_unfinished_runs(out)
        require(logs_before, "every run finished before the requeue")
        cause(job)

        job.require_exit_code(0)
        require(job.field("RestartCnt") == "1", f"the job was not requeued once:\n{job.log()}")
        require("the actors have failed" not in job.log(), f"the actors are blamed:\n{job.log()}")
        for file, before in logs_before.items():
            # Each line has its time, so a run that began again would have other lines.
            require(file.read_text().startswith(before), f"{file.parent.name} began again")
        sweeps.require_same_results(out, self.local)
        self.require_no_jssp_process()
        print(f"after {event}, a sweep continues to a local sweep's results", flush=True)


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--nodes", type=int, default=1, help="each is a slurmd on this machine")
    flags.add_argument("--can-run", action="store_true", help="only exit 1 with the reason if not")
    args = flags.parse_args()
    obstacle = slurm.obstacle()
    if args.can_run:
        sys.exit(obstacle)
    if obstacle:
        print(f"SKIPPED: {obstacle}")
        return

    # Cargo may need the network, so it builds before the namespaces are entered.
    jssp = binary(args.jssp, "dev")
    slurm.enter_namespaces(["--jssp", str(jssp)])
    with workspace(jssp) as space:
        check = Check(space, args.nodes)
        try:
            check.bad_file_fails_at_once()
            check.job_without_actors_fails()
            check.continues_after("pre-emption", check.pre_empt)
            check.continues_after("its time limit", check.warn_of_time_limit)
        finally:
            check.slurm.stop()


if __name__ == "__main__":
    main()
