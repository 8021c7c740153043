"""A real Slurm cluster on this machine, from Debian's `slurm-wlm` and `munge`.

It lives in namespaces of its own. Its only network is its own loopback, its state is in one
directory, and the kernel ends all of its processes when the script that started it ends.
"""

import os
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

from .processes import Process, require, wait_for

PROGRAMS = ("munged", "slurmctld", "slurmd", "sbatch", "unshare", "ip")
UNSHARE = ["unshare", "--net", "--uts", "--ipc", "--pid", "--mount-proc", "--kill-child"]
CPUS_PER_NODE = 4

SETTINGS = """\
ClusterName=check
SlurmctldHost=localhost
SlurmUser=root
StateSaveLocation={directory}/state
SlurmctldPidFile={directory}/slurmctld.pid
SlurmdSpoolDir={directory}/spool-%n
SlurmdPidFile={directory}/%n.pid
MailProg=/bin/true
# A requeued job waits until its credential has expired, which takes two minutes by default.
AuthInfo=socket={directory}/munge.socket,cred_expire=10
SchedulerParameters=sched_interval=1,batch_sched_delay=0
# Neither needs cgroups, and a node may claim more CPUs than the machine has.
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
{nodes}
PartitionName=normal Nodes=ALL Default=YES PriorityTier=1
PartitionName=urgent Nodes=ALL PriorityTier=2
"""


def obstacle() -> str | None:
    """Why no cluster can start on this machine, if none can."""
    if os.geteuid() != 0:
        return "Slurm's namespaces need root"
    if missing := [program for program in PROGRAMS if not shutil.which(program)]:
        return f"{', '.join(missing)} not found; install slurm-wlm, munge and iproute2"
    trial = subprocess.run([*UNSHARE, "true"], capture_output=True, text=True, check=False)
    return f"no namespaces can be made: {trial.stderr.strip()}" if trial.returncode else None


def enter_namespaces(more_arguments: list[str]) -> None:
    """Starts this script again, as the first process of new namespaces, unless it is that."""
    if os.environ.get("JSSP_IN_SLURM_NAMESPACES") is None:
        sys.stdout.flush()
        variables = os.environ | {"JSSP_IN_SLURM_NAMESPACES": "1"}
        script = [sys.executable, *sys.orig_argv[1:], *more_arguments]
        os.execvpe("unshare", [*UNSHARE, *script], variables)
    require(os.getpid() == 1, "JSSP_IN_SLURM_NAMESPACES is set outside the namespaces")
    subprocess.check_call(["hostname", "localhost"])
    subprocess.check_call(["ip", "link", "set", "lo", "up"])
    # Slurm resolves no name on a host whose only address is 127.0.0.1.
    subprocess.check_call(["ip", "address", "add", "127.0.0.2/8", "dev", "lo"])


class Slurm:
    """Call `enter_namespaces` first. Jobs of the partition `urgent` pre-empt the others."""

    def __init__(self, directory: Path, nodes: int) -> None:
        self.directory = directory
        self.daemons: list[Process] = []
        # Settings that point at another cluster, or change a job, must not reach this one.
        self.variables = {"PATH": os.environ["PATH"], "SLURM_CONF": str(directory / "slurm.conf")}
        directory.mkdir()
        names = [f"node{number}" for number in range(nodes)]
        self._write_settings(names)
        self._start_munge()
        self._start("slurmctld", ["slurmctld", "-D"])
        for name in names:
            self._start(name, ["slurmd", "-D", "-N", name])
        wait_for("Slurm's nodes", lambda: self._idle_nodes() == nodes, seconds=60)

    def _write_settings(self, names: list[str]) -> None:
        lines = [
            f"NodeName={name} NodeHostname=localhost Port={7000 + number} CPUs={CPUS_PER_NODE}"
            for number, name in enumerate(names)
        ]
        settings = SETTINGS.format(directory=self.directory, nodes="\n".join(lines))
        (self.directory / "slurm.conf").write_text(settings)

    def _start(self, name: str, command: list[str]) -> None:
        self.daemons.append(Process(command, self.directory / f"{name}.log", self.variables))

    def _start_munge(self) -> None:
        key = self.directory / "munge.key"
        key.touch(mode=0o600)
        key.write_bytes(secrets.token_bytes(128))
        socket = self.directory / "munge.socket"
        files = [f"--{kind}-file={self.directory}/munge.{kind}" for kind in ("key", "pid", "seed")]
        # Without --force, it insists on a socket that every user can reach.
        self._start("munged", ["munged", "--foreground", "--force", f"--socket={socket}", *files])
        wait_for("munged", socket.exists, seconds=60)

    def _idle_nodes(self) -> int:
        for daemon in self.daemons:
            require(daemon.child.poll() is None, f"{daemon.child.args!r} ended:\n{daemon.log()}")
        states = self.run("sinfo", "--noheader", "--Node", "--partition=normal", "--format=%t")
        return states.split().count("idle")

    def stop(self) -> None:
        """Ends the daemons, so that none writes to the directory while it is removed."""
        for daemon in self.daemons:
            daemon.child.kill()
            daemon.child.wait()

    def run(self, *words: str | Path) -> str:
        """Runs one of Slurm's commands, in the directory above the cluster's own."""
        done = subprocess.run(
            words,
            cwd=self.directory.parent,
            env=self.variables,
            capture_output=True,
            text=True,
            check=False,
        )
        require(done.returncode == 0, f"{done.args}:\n{done.stdout}{done.stderr}")
        return done.stdout.strip()

    def submit(self, *words: str | Path) -> "Job":
        return Job(self, self.run("sbatch", "--parsable", *words))


class Job:
    def __init__(self, slurm: Slurm, number: str) -> None:
        self.slurm = slurm
        self.number = number

    def field(self, name: str) -> str:
        """One of the fields that `squeue --Format` knows."""
        selection = ["--states=all", f"--jobs={self.number}"]
        return self.slurm.run("squeue", "--noheader", *selection, f"--Format={name}")

    def log(self) -> str:
        file = self.slurm.directory.parent / f"slurm-{self.number}.out"
        return file.read_text() if file.exists() else ""

    def has_ended(self) -> bool:
        return self.field("State") in ("COMPLETED", "FAILED", "CANCELLED", "TIMEOUT", "NODE_FAIL")

    def require_exit_code(self, expected: int, seconds: float = 300) -> None:
        deadline = time.monotonic() + seconds
        while not self.has_ended():
            require(time.monotonic() < deadline, f"job {self.number} goes on:\n{self.log()}")
            time.sleep(0.5)
        code = os.waitstatus_to_exitcode(int(self.field("exit_code")))
        require(code == expected, f"job {self.number} exited with {code}:\n{self.log()}")
