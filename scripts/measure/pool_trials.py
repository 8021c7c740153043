"""Does one sweep in containers for `pool.py`, and measures what it spends."""

import re
import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from cluster import sweeps
from cluster.containers import Container, Engine, docker, quota
from cluster.processes import require

# The shortest period in which the kernel allows a tenth of a core. A longer one would let a
# process run at full speed for a whole lease.
PERIOD_MICROSECONDS = 10_000
# Every scrape spends some of the sweep's quota.
SECONDS_BETWEEN_SCRAPES = 2
# A container's counters vanish with it, so a shell prints them once `jssp` has exited.
WITH_TOTALS = """jssp "$@"; code=$?; times
while read -r line; do echo "$line"; done < /proc/net/dev
exit $code"""


@dataclass
class Quotas:
    """In cores."""

    actor: float
    sweep: float


@dataclass
class Cost:
    # From the start of the sweep's container until its report is written.
    seconds: float
    sweep_cpu_seconds: float
    actors_cpu_seconds: float
    # At the sweep's network interface, so with the headers of TCP and IP.
    bytes_in: int
    bytes_out: int
    # As of the last scrape.
    leases: int

    def cpu_seconds(self) -> float:
        return self.sweep_cpu_seconds + self.actors_cpu_seconds


def cpu_seconds(container: Container) -> float:
    """`times` prints user and system time: a line for the shell, and then one for its children."""
    lines = re.findall(r"^(\d+)m([\d.]+)s (\d+)m([\d.]+)s$", container.log(), re.M)
    user_minutes, user_seconds, system_minutes, system_seconds = map(float, lines[-1])
    return round(60 * (user_minutes + system_minutes) + user_seconds + system_seconds, 2)


class Trial:
    """A sweep that has been started. With no actors, it is a local one."""

    def __init__(
        self, engine: Engine, name: str, file: str, actors: int, quotas: Quotas | None = None
    ) -> None:
        self.engine = engine
        self.directory = engine.directory / name
        self.out = self.directory / "out"
        self.directory.mkdir()
        (self.directory / "sweep.toml").write_text(file)

        actor = f"actor --learner http://{name}:50051 --threads 1 --wait 10m"
        self.actors = [self._start(actor, quotas.actor if quotas else None) for _ in range(actors)]
        # Asking for its process id waits until an actor has started.
        for started in self.actors:
            started.pid()

        sweep = "sweep /sweep/sweep.toml --out /sweep/out --threads 1"
        if actors:
            sweep += " --listen 0.0.0.0:50051 --monitor 0.0.0.0:9090"
        options = [f"--network-alias={name}", f"--volume={self.directory}:/sweep"]
        self.sweep = self._start(sweep, quotas.sweep if quotas else None, *options)

    def _start(self, arguments: str, cores: float | None, *more_options: str) -> Container:
        owner = self.directory.stat()
        options = ["--entrypoint=sh", f"--user={owner.st_uid}", self.engine.token_option]
        options += [*self.engine.priority(), *more_options]
        if cores:
            options += quota(cores, PERIOD_MICROSECONDS)
        return self.engine.run(["-c", WITH_TOTALS, "sh", *arguments.split()], options)

    def _count_leases_until_exit(self) -> int:
        leases = 0
        while self.sweep.child.poll() is None:
            time.sleep(SECONDS_BETWEEN_SCRAPES)
            for actor in self.actors:
                require(not actor.child.poll(), f"an actor has failed:\n{actor.log()}")
            if self.actors and self.sweep.host():
                # The sweep may not be listening yet, or any more.
                with suppress(OSError):
                    leases = round(self.sweep.metrics()["leases_granted_total"])
        return leases

    def finish(self) -> Cost:
        leases = self._count_leases_until_exit()
        for container in (self.sweep, *self.actors):
            container.wait_for_success()
        started_at = docker("inspect", "--format={{.State.StartedAt}}", self.sweep.name)
        reported_at = (self.out / "report.html").stat().st_mtime
        # An interface's line has eight counters for each direction, and bytes come first.
        counters = self.sweep.wait_for_log(r"eth0:(.*)")[1].split()
        return Cost(
            seconds=round(reported_at - datetime.fromisoformat(started_at).timestamp(), 2),
            sweep_cpu_seconds=cpu_seconds(self.sweep),
            actors_cpu_seconds=round(sum(cpu_seconds(actor) for actor in self.actors), 2),
            bytes_in=int(counters[0]),
            bytes_out=int(counters[8]),
            leases=leases,
        )

    def require_results_of(self, local: "Trial") -> None:
        sweeps.require_same_results(self.out, local.out)
