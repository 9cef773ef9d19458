"""The line on a terminal that shows a long run's stage, a bar, and the time that the stage still needs."""

import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Any

from ddeproof.progress import Gauge, Step

_QUIET_SECONDS = 1.0
_TICK_SECONDS = 0.2


class _Line:
    def __init__(self) -> None:
        self._step = Step("starting")
        self._started = self._stage_started = self._stepped = time.monotonic()
        self._live: Any = None

    def note(self, step: Step) -> None:
        self._stepped = time.monotonic()
        # A stage's name may hold a count, so a share that goes on from the last one starts no new stage.
        if not (step.share and self._step.share is not None):
            self._stage_started = self._stepped
        self._step = step

    def draw(self) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        step, now = self._step, time.monotonic()
        line = Table.grid(padding=(0, 2))
        line.add_row(
            ProgressBar(None if step.share is None else 1, step.share or 0, width=20),
            Text(", ".join(filter(None, [step.stage, step.detail])), no_wrap=True, overflow="ellipsis"),
            Text(_duration(now - self._started) + self._estimate(now), no_wrap=True),
        )
        if self._live is None:
            self._live = Live(
                console=Console(stderr=True), auto_refresh=False, transient=True, redirect_stdout=False
            )
            self._live.start()
        self._live.update(line, refresh=True)

    def erase(self) -> None:
        if self._live:
            self._live.stop()

    def _estimate(self, now: float) -> str:
        if not self._step.share:
            return ""
        end = self._stage_started + (self._stepped - self._stage_started) / self._step.share
        return f", about {_duration(end - now)} left" if end > now + 0.5 else ""


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


@contextmanager
def progress_bar() -> Iterator[Gauge]:
    """Show the latest step once the run has lasted long enough to need it, whether or not more are told."""
    line = _Line()
    has_alarm = sys.platform != "win32" and threading.current_thread() is threading.main_thread()
    try:
        with (_ticks_by_alarm if has_alarm else _ticks_by_thread)(line.draw):
            yield Gauge(line.note)
    finally:
        with suppress(OSError):
            line.erase()


@contextmanager
def _ticks_by_alarm(draw: Callable[[], None]) -> Iterator[None]:
    """A thread would rule out the fork onto the second core."""

    def tick(number: int, frame: FrameType | None) -> None:
        with suppress(OSError, RecursionError):
            # Drawing imports modules, which is not safe in the middle of another import.
            if not any("importlib" in caller.f_code.co_filename for caller, _ in traceback.walk_stack(frame)):
                draw()
        signal.setitimer(signal.ITIMER_REAL, _TICK_SECONDS)

    earlier = signal.signal(signal.SIGALRM, tick)
    try:
        signal.setitimer(signal.ITIMER_REAL, _QUIET_SECONDS)
        yield
    finally:
        # A tick that comes between these lines must not set the timer again.
        signal.signal(signal.SIGALRM, signal.SIG_IGN)
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, earlier)


@contextmanager
def _ticks_by_thread(draw: Callable[[], None]) -> Iterator[None]:
    ended = threading.Event()

    def tick() -> None:
        ended.wait(_QUIET_SECONDS)
        with suppress(OSError):
            while not ended.wait(_TICK_SECONDS):
                draw()

    thread = threading.Thread(target=tick, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
