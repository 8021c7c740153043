"""What the native module tells of a long call: notes, warnings and progress."""

import logging
import sys
import time
import warnings
from pathlib import Path
from types import TracebackType
from typing import NoReturn

from tqdm import tqdm

from ._arguments import whole
from .errors import JsspWarning

LOG = logging.getLogger("jssp")
QUIET_SECONDS = 1.0
# In a log, every refresh of a bar stays.
LOG_SECONDS = 5.0
STEPS = 1000


def _depth_of_caller() -> int:
    """The `stacklevel` of the first frame outside this package, seen from `Watcher.warn`."""
    depth, frame = 1, sys._getframe(1)
    while frame.f_back and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        depth, frame = depth + 1, frame.f_back
    return depth


class Watcher:
    """Logs a call's notes, raises its warnings, and shows a bar once it has taken a while."""

    def __init__(
        self,
        task: str = "",
        threads: int | None = None,
        progress: bool = False,
        seconds: float | None = None,
    ) -> None:
        self.threads = None if threads is None else whole("threads", threads, 1)
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._task, self._shows, self._seconds = task, progress, seconds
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
        elapsed = time.monotonic() - self._began
        if not self._shows or elapsed < QUIET_SECONDS or sys.stderr is None:
            return
        if done is None and self._seconds:
            done = min(elapsed / self._seconds, 1.0)
        if self._bar is None:
            is_live = sys.stderr.isatty() or "ipykernel" in sys.modules
            layout = "{l_bar}{bar:24}| {remaining} left" if done is not None else "{desc} {elapsed}"
            self._bar = tqdm(
                desc=self._task,
                total=STEPS,
                initial=int(STEPS * (done or 0)),
                leave=False,
                miniters=0,
                mininterval=0.2 if is_live else LOG_SECONDS,
                bar_format=layout + "{postfix}",
            )
        self._bar.set_postfix_str(status, refresh=False)
        self._bar.update(int(STEPS * (done or 0)) - self._bar.n)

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
