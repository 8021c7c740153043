"""Receives the notes, warnings and progress of a call to the native module."""

import logging
import sys
import time
import warnings
from pathlib import Path
from types import TracebackType
from typing import NoReturn

from tqdm import tqdm

from ._arguments import integer
from .errors import JsspWarning

LOG = logging.getLogger("jssp")
# A call that ends within this time shows no bar.
QUIET_SECONDS = 1.0
# The time between refreshes of the bar. A log keeps every refresh, so it gets fewer.
LIVE_REFRESH_SECONDS = 0.2
LOG_REFRESH_SECONDS = 5.0
BAR_STEPS = 1000


def _depth_of_caller() -> int:
    """The `stacklevel` of the first frame outside this package, seen from `Watcher.warn`."""
    depth = 1
    frame = sys._getframe(1)
    while frame.f_back and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        depth += 1
        frame = frame.f_back
    return depth


class Watcher:
    """Logs a call's notes, raises its warnings, and shows a bar once it has taken a while.

    The native module reads `threads`, and calls `note`, `warn` and `report`.
    """

    def __init__(
        self,
        task: str = "",
        threads: int | None = None,
        progress: bool = False,
        seconds: float | None = None,
    ) -> None:
        self.threads = None if threads is None else integer("threads", threads, 1)
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._task = task
        self._shows_progress = progress
        self._time_limit = seconds
        self._began = time.monotonic()
        self._bar: tqdm[NoReturn] | None = None

    def note(self, text: str) -> None:
        self.notes.append(text)
        LOG.info("%s", text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
            warnings.warn(text, JsspWarning, stacklevel=_depth_of_caller())

    def report(self, done: float | None, status: str) -> None:
        """`done` is the finished share of the task, if the native module knows it."""
        elapsed = time.monotonic() - self._began
        if not self._shows_progress or elapsed < QUIET_SECONDS or sys.stderr is None:
            return
        if done is None and self._time_limit:
            done = min(elapsed / self._time_limit, 1.0)
        steps = int(BAR_STEPS * (done or 0))
        if self._bar is None:
            self._bar = self._new_bar(steps, knows_end=done is not None)
        self._bar.set_postfix_str(status, refresh=False)
        self._bar.update(steps - self._bar.n)

    def _new_bar(self, steps: int, knows_end: bool) -> "tqdm[NoReturn]":
        is_live = sys.stderr.isatty() or "ipykernel" in sys.modules
        layout = "{l_bar}{bar:24}| {remaining} left" if knows_end else "{desc} {elapsed}"
        return tqdm(
            desc=self._task,
            total=BAR_STEPS,
            initial=steps,
            leave=False,
            miniters=0,
            mininterval=LIVE_REFRESH_SECONDS if is_live else LOG_REFRESH_SECONDS,
            bar_format=layout + "{postfix}",
        )

    def __enter__(self) -> "Watcher":
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if self._bar is not None:
            self._bar.close()
