"""Runs a process and takes its time and peak memory.

Linux counts a parent's memory towards its child's peak. So this process stays small: PyTorch and
OR-Tools run in processes of their own, and the peak of a tiny child reads as about 20 MB.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

ROOT = Path(__file__).resolve().parents[3]
# What a part measured, as it is saved.
Results = dict[str, Any]
# By default glibc returns PyTorch's freed activations to the kernel, and faults them in again.
KEEP_FREED_MEMORY = {
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(1 << 28),
}


class BenchError(Exception):
    """A part cannot give an honest figure."""


@dataclass(frozen=True)
class Finished:
    output: str
    seconds: float
    peak_mb: float

    def json(self) -> Any:
        return json.loads(self.output)


def note(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def median_of(repeats: Iterable[dict[str, float]], field: str) -> float:
    return median(repeat[field] for repeat in repeats)


def megabytes(max_rss: int) -> float:
    """Converts `ru_maxrss`, which macOS gives in bytes and Linux in KiB."""
    return max_rss * (1 if sys.platform == "darwin" else 1024) / 1e6


def run(*command: object, environment: dict[str, str] | None = None) -> Finished:
    words = [str(word) for word in command]
    variables = os.environ | (environment or {})
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        with subprocess.Popen(words, stdout=output, stderr=errors, env=variables) as process:
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - started
            process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            printed = (output.read() + errors.read())[-2000:]
            raise BenchError(
                f"`{' '.join(words)[:200]}` exited with {process.returncode}:\n{printed}"
            )
        return Finished(output.read(), seconds, megabytes(usage.ru_maxrss))


@dataclass(frozen=True)
class Bench:
    """The programs, the data and the settings that every part measures with."""

    # Holds `jssp` and `examples/timings`.
    built: Path
    data: Path
    scratch: Path
    threads: int
    repeats: int

    def jssp(self, *arguments: object, threads: int | None = None) -> Finished:
        return run(self.built / "jssp", "--threads", threads or self.threads, *arguments)

    def timings(self, *arguments: object) -> Any:
        return run(self.built / "examples/timings", *arguments).json()

    def baseline(self, command: str, **fields: object) -> Finished:
        request = json.dumps({"command": command, "threads": self.threads} | fields, default=str)
        module = "measure.benchmarks.baseline"
        return run(sys.executable, "-m", module, request, environment=KEEP_FREED_MEMORY)

    def directory(self) -> Path:
        """A new directory, which is deleted when the benchmarks end."""
        return Path(tempfile.mkdtemp(dir=self.scratch))

    def find(self, name: str) -> Path | None:
        """A file or directory of the data. If it is missing, this says so and returns None."""
        if (path := self.data / name).exists():
            return path
        note(f"  skipping what needs {path}; set JSSP_DATA to the directory that holds {name}")
        return None

    def authors_model(self) -> Path | None:
        if not (checkpoint := self.find("authors-model/policy_module_final.pt")):
            return None
        model = self.directory() / "authors.safetensors"
        self.jssp("import", checkpoint, "--out", model)
        return model
