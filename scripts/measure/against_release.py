"""Shows that a refactoring changed nothing, by running the same commands with two binaries.

`models` compares the bytes of short training runs. `plans` compares what `solve` prints for every
fixture, and for every benchmark in JSSP_DATA. `speed` compares CPU times, and needs an idle
machine and two release builds. The exit code is 1 if anything differs or is too slow.
"""

import argparse
import difflib
import os
import re
import shlex
import statistics
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from cluster.processes import ROOT, require

from .markdown import table

PARTS = ("models", "plans", "speed")
SHORT_VALIDATION = "--set validation.instances=1 --set validation.rounds=1 --no-benchmark"
REAL_SHOPS = "--set policy.view=shop --with all --objective tardiness"
TRAINING_RUNS = [
    "--preset default --updates 3",
    "--preset cluster --updates 2",
    "--preset paper --updates 2",
    "--preset paper-released --updates 2",
    "--preset paper-text --updates 2",
    f"{REAL_SHOPS} --size 10x6 --updates 3",
    "--set policy.view=shop --with varied --size 8x5,12x4 --updates 3",
    "--device cpu-tensor --updates 2",
    "--device cpu-tensor --preset paper --size 6x6 --updates 2",
]

# Every file below these folders is solved, whether or not it holds a shop.
FIXTURES = ROOT / "cli/tests/faults"
DATA_FOLDERS = ["classic", "faults", "flexible", "formats", "industrial", "synthetic", "week"]
# What a file alone does not reach: further tables, other objectives, rules and re-planning.
FLAGGED_SOLVES = [
    "cli/tests/faults/date-as-digits.csv --start 2026-03-02T00:00 --unit h",
    "cli/tests/faults/many-instances.json --instance 2",
    "cli/tests/faults/replan-shop.csv --keep cli/tests/faults/replan-plan.csv --now 1",
    "cli/tests/faults/route-in-one-cell.csv --column route=machine",
    "examples/workshop.csv --downtime examples/downtime.csv",
    "ta01 --model paper",
    "ta01 --model shop",
    "ta01 --rule random --seed 1",
    "ta21 --rule fdd-mwkr",
    "{generated}/uniform-30x8-s0-000.json --objective makespan",
    "{generated}/uniform-30x8-s0-000.json --objective tardiness",
    "{generated}/uniform-30x8-s0-000.json --objective late-jobs",
    "{generated}/uniform-30x8-s0-000.json --objective flow-time",
    "{generated}/uniform-30x8-s0-000.json --objective tardiness --rule atc",
    "{generated}/uniform-400x5-s0-000.json --objective tardiness",
]
# A message may point at a page of the manual that has moved.
MANUAL_PAGE = re.compile(r"docs/[\w/-]+\.md")
# A solve that lasts long enough reports its progress, so these lines depend on the clock.
PROGRESS_LINE = re.compile(r"^best .*\(Ctrl-C takes it\)\n", re.MULTILINE)
MOST_DIFF_LINES = 8

# Each takes one or two seconds on one thread.
TIMED_COMMANDS = {
    "Training, `default`": f"train --updates 30 {SHORT_VALIDATION} --out {{run}}",
    "Training, `paper`": (
        f"train --preset paper --size 20x20 --updates 4 {SHORT_VALIDATION} --out {{run}}"
    ),
    "Training, `shop` view": f"train {REAL_SHOPS} --updates 14 {SHORT_VALIDATION} --out {{run}}",
    "Dispatching, `default`": "solve ta41 --samples 700",
    "Dispatching, `shop`": (
        "solve {generated}/uniform-30x8-s0-000.json --objective tardiness --samples 1000"
    ),
    "Dispatching, `paper`": "solve ta41 --model paper --samples 70",
    "Dispatching, `mwkr`": "eval synthetic --size 100x20 --count 1500 --rule mwkr",
    "Search, classic": "solve ta41 --rule mwkr --iterations 900000",
    "Search, general": (
        "solve {generated}/uniform-30x8-s0-000.json --objective tardiness --rule atc "
        "--iterations 180000"
    ),
}


@dataclass(frozen=True)
class Outcome:
    exit_code: int
    output: str
    messages: str


def run(binary: Path, arguments: str) -> Outcome:
    """Runs on one thread, from the repository's root."""
    # Both binaries are called `jssp`, since a message may repeat the command.
    done = subprocess.run(
        ["jssp", "--threads", "1", *shlex.split(arguments)],
        executable=binary,
        cwd=ROOT,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="backslashreplace",
    )
    messages = PROGRESS_LINE.sub("", MANUAL_PAGE.sub("docs/PAGE", done.stderr))
    return Outcome(done.returncode, done.stdout, messages)


def run_successfully(binary: Path, arguments: str) -> None:
    outcome = run(binary, arguments)
    require(outcome.exit_code == 0, f"{binary} {arguments}\n{outcome.messages}")


def start_on_core(binary: Path, arguments: str, core: int) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [binary, "--threads", "1", *shlex.split(arguments)],
        cwd=ROOT,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: os.sched_setaffinity(0, {core}),
    )


def cpu_seconds(process: subprocess.Popen[bytes]) -> float:
    """Waits for a process, and gives its user and system time."""
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    require(process.returncode == 0, f"{process.args!r} exited with {process.returncode}")
    return usage.ru_utime + usage.ru_stime


def first_differences(old: str, new: str) -> str:
    diff = difflib.unified_diff(old.splitlines(), new.splitlines(), n=0)
    changes = [line for line in diff if not line.startswith(("---", "+++", "@@"))]
    return "\n".join(f"  {line[:200]}" for line in changes[:MOST_DIFF_LINES])


def shops_to_solve() -> list[str]:
    """The arguments of `solve` for each fixture and benchmark."""
    require(FIXTURES.is_dir(), f"{FIXTURES} does not exist")
    folders = [FIXTURES]
    data = Path(os.environ.get("JSSP_DATA") or ROOT.parent / "shared/data").resolve()
    for name in DATA_FOLDERS:
        if (data / name).is_dir():
            folders.append(data / name)
        else:
            print(f"SKIPPED: {data / name} does not exist; set JSSP_DATA")
    files = [*ROOT.glob("examples/*.csv"), *ROOT.glob("examples/*.json")]
    for folder in folders:
        files += [path for path in folder.rglob("*") if path.is_file()]
    taillard = [f"ta{number:02}" for number in range(1, 81)]
    return [shlex.quote(str(file)) for file in sorted(files)] + taillard + FLAGGED_SOLVES


class Comparison:
    """The three parts. Each prints what it finds, and returns whether the new binary passes."""

    def __init__(self, old: Path, new: Path, scratch: Path, only: str) -> None:
        self.old = old.resolve()
        self.new = new.resolve()
        self.scratch = scratch
        self.only = only
        self.generated = shlex.quote(str(scratch / "generated"))
        run_successfully(self.old, f"generate --size 30x8,400x5 --with all --out {self.generated}")

    def _with_paths(self, command: str, run_directory: Path | None = None) -> str:
        command = command.replace("{generated}", self.generated)
        return command.replace("{run}", shlex.quote(str(run_directory)))

    def _new_directory(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.scratch))

    def _model(self, binary: Path, flags: str) -> bytes:
        directory = self._new_directory()
        command = f"train {flags} {SHORT_VALIDATION} --out {{run}}"
        run_successfully(binary, self._with_paths(command, directory))
        return (directory / "model.safetensors").read_bytes()

    def _gives_same_model(self, flags: str) -> bool:
        is_same = self._model(self.old, flags) == self._model(self.new, flags)
        print(f"{'same bytes' if is_same else 'DIFFERENT BYTES'}: train {flags}", flush=True)
        return is_same

    def models(self, pool: ThreadPoolExecutor) -> bool:
        runs = [flags for flags in TRAINING_RUNS if self.only in flags]
        verdicts = list(pool.map(self._gives_same_model, runs))
        return all(verdicts)

    def _compare_solve(self, command: str) -> str:
        """A verdict, which begins with `same` unless the binaries differ."""
        old = run(self.old, command)
        new = run(self.new, command)
        if old == new:
            return "same plans" if old.exit_code == 0 else "same refusals"
        if old.exit_code != new.exit_code or old.output != new.output:
            codes = f"exit codes {old.exit_code} and {new.exit_code}"
            print(f"DIFFERENT RESULT, with {codes}: {command}", flush=True)
            return "different results"
        changes = first_differences(old.messages, new.messages)
        print(f"DIFFERENT MESSAGE: {command}\n{changes}", flush=True)
        return "different messages"

    def plans(self, pool: ThreadPoolExecutor, iterations: int) -> bool:
        commands = []
        for shop in shops_to_solve():
            if self.only in shop:
                greedy = self._with_paths(f"solve {shop} --format json")
                commands += [greedy, f"{greedy} --iterations {iterations}"]
        verdicts = Counter(pool.map(self._compare_solve, commands))
        counts = ", ".join(f"{count} {verdict}" for verdict, count in verdicts.most_common())
        print(f"{len(commands)} solves, greedy and with {iterations} iterations: {counts}")
        return all(verdict.startswith("same") for verdict in verdicts)

    def _time_ratio(self, command: str) -> float:
        """The new binary's CPU time over the old one's.

        A virtual machine's speed drifts by far more than 3% within seconds. So both run at once on
        one core, where they meet the same drift.
        """
        core = max(os.sched_getaffinity(0))
        old = start_on_core(self.old, self._with_paths(command, self._new_directory()), core)
        new = start_on_core(self.new, self._with_paths(command, self._new_directory()), core)
        return cpu_seconds(new) / cpu_seconds(old)

    def speed(self, repeats: int, tolerance_percent: float) -> bool:
        rows = []
        too_slow = []
        for name, command in TIMED_COMMANDS.items():
            if self.only not in name:
                continue
            ratios = [self._time_ratio(command) for _ in range(repeats)]
            median = statistics.median(ratios)
            rows.append([name, f"{median:.3f}", f"{min(ratios):.3f}", f"{max(ratios):.3f}"])
            if median > 1 + tolerance_percent / 100:
                too_slow.append(name)
        print(table(["CPU time, new / old", f"Median of {repeats}", "Least", "Most"], rows))
        for name in too_slow:
            print(f"SLOWER by more than {tolerance_percent:g}%: {name}")
        return not too_slow


def parse_flags() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    parser.add_argument("old", type=Path, help="the released binary")
    parser.add_argument("new", type=Path, help="the binary to compare with it")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS, help="what to compare")
    parser.add_argument("--only", default="", metavar="TEXT", help="only cases that contain this")
    parser.add_argument("--iterations", type=int, default=5000, help="of each plan's search")
    parser.add_argument("--jobs", type=int, default=2, help="models or plans compared at once")
    parser.add_argument("--repeats", type=int, default=5, help="of each timing")
    parser.add_argument("--tolerance", type=float, default=3, help="percent slower that passes")
    flags = parser.parse_args()
    for binary in (flags.old, flags.new):
        if not binary.is_file():
            parser.error(f"{binary} is not a file")
    if min(flags.iterations, flags.jobs, flags.repeats) < 1:
        parser.error("--iterations, --jobs and --repeats must be at least 1")
    return flags


def main() -> int:
    flags = parse_flags()
    passed = []
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(flags.jobs) as pool:
        comparison = Comparison(flags.old, flags.new, Path(scratch), flags.only)
        if "models" in flags.parts:
            passed.append(comparison.models(pool))
        if "plans" in flags.parts:
            passed.append(comparison.plans(pool, flags.iterations))
        if "speed" in flags.parts:
            passed.append(comparison.speed(flags.repeats, flags.tolerance))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
