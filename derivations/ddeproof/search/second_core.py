"""Work that a forked copy of the process does ahead, on a second core.

The copy runs the same code on the same numbers, so no result depends on whether it is used. If it stops, for
whatever reason, the caller does the work itself and meets the same failure.
"""

import os
import pickle
import signal
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import BinaryIO, Generic, NoReturn, TypeVar

from ddeproof.arithmetic.series import PlainPart
from ddeproof.stages.coefficients import Recursion

_Result = TypeVar("_Result")

# A fork pays for itself once the DDE's side has taken this long.
_WORTHWHILE_SECONDS = 0.15


class Ahead(Generic[_Result]):
    """The results of `work`, from a copy that a full pipe pauses and a closed one ends."""

    def __init__(self, work: Callable[[], Iterable[_Result]]) -> None:
        self._copy: tuple[int, BinaryIO] | None = None
        # Elsewhere, or beside other threads, a fork is not safe. `threading` does not know every thread.
        if sys.platform != "linux" or len(sys._current_frames()) > 1 or len(os.sched_getaffinity(0)) < 2:
            return
        reading, writing = os.pipe()
        try:
            process = os.fork()
            if not process:
                _send(work, reading, writing)
            self._copy = process, os.fdopen(reading, "rb")
        except OSError:
            os.close(reading)
        finally:
            os.close(writing)

    def next_result(self) -> _Result | None:
        """Wait for it, or return None if there is no copy any more."""
        result: _Result | None = None
        try:
            result = pickle.load(self._copy[1]) if self._copy else None
        except (EOFError, pickle.UnpicklingError):
            self.close()
        return result

    def close(self) -> None:
        if self._copy:
            (process, pipe), self._copy = self._copy, None
            pipe.close()
            # The caller may have its children reaped automatically.
            with suppress(ChildProcessError, ProcessLookupError):
                if os.waitpid(process, os.WNOHANG)[0] == 0:
                    os.kill(process, signal.SIGKILL)
                    os.waitpid(process, 0)


def _send(work: Callable[[], Iterable[object]], reading: int, writing: int) -> NoReturn:
    try:
        os.close(reading)
        with os.fdopen(writing, "wb") as pipe:
            for result in work():
                pickle.dump(result, pipe)
                pipe.flush()
    finally:
        os._exit(0)


class BothSides:
    """Extends two recursions, the ODE's on the second core once the job has proved large enough."""

    def __init__(self, dde: Recursion, ode: Recursion) -> None:
        self._dde, self._ode = dde, ode
        self._seconds = 0.0
        self._ahead: Ahead[list[PlainPart]] | None = None

    def extend_to(self, order: int) -> None:
        if self._seconds >= _WORTHWHILE_SECONDS and not self._ahead:
            self._ahead = Ahead(self._further_degrees)
        started = time.thread_time()
        self._dde.extend_to(order)
        self._seconds += time.thread_time() - started
        while self._ahead and self._ode.order < order and (degree := self._ahead.next_result()):
            self._ode.adopt(degree)
        self._ode.extend_to(order)

    def close(self) -> None:
        if self._ahead:
            self._ahead.close()

    def _further_degrees(self) -> Iterator[list[PlainPart]]:
        while True:
            self._ode.extend_to(self._ode.order + 1)
            yield self._ode.last_degree()
