"""`jssp` processes that end with the check that started them. Linux only."""

import argparse
import hashlib
import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

ROOT = Path(__file__).resolve().parents[2]
# Settings under which an update takes milliseconds, even in a debug build.
TINY = "--size 5x4 --set ppo.episodes=8 --set validation.instances=2 --no-benchmark"
ON_LOOPBACK = "--listen 127.0.0.1:0 --monitor 127.0.0.1:0"

T = TypeVar("T")


def require(condition: object, failure: str) -> None:
    """Ends the script with this message, unless the condition holds."""
    if not condition:
        sys.exit(f"failed: {failure}")


def wait_for(what: str, probe: Callable[[], T | None], seconds: float = 300) -> T:
    """Calls `probe` until it gives a true value, and returns that value."""
    deadline = time.monotonic() + seconds
    while not (value := probe()):
        require(time.monotonic() < deadline, f"waited {seconds} s for {what}")
        time.sleep(0.05)
    return value


def digest(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()


def parser(description: str | None) -> argparse.ArgumentParser:
    flags = argparse.ArgumentParser(description=description)
    flags.add_argument("--jssp", type=Path, help="the binary to run [default: build it]")
    return flags


def binary(given: Path | None, profile: str) -> Path:
    """The `jssp` that was given, or else one that Cargo builds with this profile."""
    if given:
        return given.resolve()
    build = f"cargo build --locked --workspace --bin jssp --profile {profile}"
    output = subprocess.check_output(
        [*build.split(), "--message-format=json-render-diagnostics"], cwd=ROOT
    )
    for line in output.splitlines():
        if executable := json.loads(line).get("executable"):
            return Path(executable)
    sys.exit(f"failed: `{build}` made no executable")


def exit_on_sigterm() -> None:
    """Makes SIGTERM an exception, so that what a script has started is still cleaned up."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))


def stat_fields(directory: Path) -> list[str]:
    """The fields of a process's or thread's `stat` file, from its state onwards."""
    # The name comes before them in brackets, and may hold spaces.
    return (directory / "stat").read_text().rpartition(")")[2].split()


class Process:
    """A running command, whose output goes to a log file."""

    def __init__(self, command: Sequence[str], log: Path, variables: Mapping[str, str]) -> None:
        self._log = log
        inherited = {name: value for name, value in os.environ.items() if name != "JSSP_TOKEN"}
        with log.open("w") as file:
            self.child = subprocess.Popen(
                command,
                cwd=log.parent,
                env={**inherited, **variables},
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
            )

    def log(self) -> str:
        return self._log.read_text()

    def wait_for_log(self, pattern: str) -> re.Match[str]:
        """Waits until the log matches a regular expression."""

        def search() -> re.Match[str] | None:
            ended = self.child.poll() is not None
            found = re.search(pattern, self.log())
            require(found or not ended, f"it ended without `{pattern}`:\n{self.log()}")
            return found

        return wait_for(f"`{pattern}`", search)

    def wait_for_success(self) -> None:
        code = self.child.wait(timeout=600)
        require(code == 0, f"{self.child.args!r} exited with {code}:\n{self.log()}")

    def pid(self) -> int:
        return self.child.pid

    def cpu_seconds(self) -> float:
        fields = stat_fields(Path(f"/proc/{self.pid()}"))
        user_ticks = int(fields[11])
        system_ticks = int(fields[12])
        return (user_ticks + system_ticks) / os.sysconf("SC_CLK_TCK")

    def resident_mib(self) -> float:
        pages = Path(f"/proc/{self.pid()}/statm").read_text().split()[1]
        return int(pages) * os.sysconf("SC_PAGE_SIZE") / 2**20

    def address(self) -> str:
        """Where a learner listens."""
        return self.wait_for_log(r"listening on (\S+)\n")[1]

    def monitor(self) -> str:
        """Where a learner serves its metrics."""
        return self.wait_for_log(r"metrics at http://(\S+)/metrics")[1]

    def scrape(self) -> tuple[str, str]:
        """The content type and the text of a learner's metrics."""
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"http://{self.monitor()}/metrics", timeout=60) as response:
            return response.headers["content-type"], response.read().decode()

    def metrics(self) -> dict[str, float]:
        """A learner's Prometheus series, without the prefix `jssp_`."""
        _, text = self.scrape()
        samples = {}
        for line in text.splitlines():
            if not line.startswith("#"):
                name, value = line.split()
                samples[name.removeprefix("jssp_")] = float(value)
        return samples


class Workspace:
    """A scratch directory, and the processes that run in it."""

    def __init__(self, jssp: Path, directory: Path) -> None:
        self.jssp = jssp
        self.directory = directory
        self.processes: list[Process] = []

    def start(
        self,
        arguments: str | Sequence[str],
        variables: Mapping[str, str] | None = None,
        under: Sequence[str] = (),
    ) -> Process:
        """Starts `jssp`, through the command `under` if there is one."""
        words = arguments.split() if isinstance(arguments, str) else arguments
        log = self.directory / f"{len(self.processes)}.log"
        self.processes.append(Process([*under, str(self.jssp), *words], log, variables or {}))
        return self.processes[-1]


@contextmanager
def workspace(jssp: Path) -> Iterator[Workspace]:
    exit_on_sigterm()
    with tempfile.TemporaryDirectory() as directory:
        space = Workspace(jssp, Path(directory))
        try:
            yield space
        finally:
            for process in space.processes:
                process.child.kill()
                process.child.wait()
