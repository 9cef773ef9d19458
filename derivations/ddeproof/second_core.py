"""Work that a forked copy of the process does ahead, on a second core.

The copy runs the same code on the same numbers, so no result depends on whether it is used. If it stops, for
whatever reason, the caller does the work itself and meets the same failure.
"""

import os
import pickle
import signal
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import BinaryIO, Generic, NoReturn, TypeVar

_Result = TypeVar("_Result")


class ForkedWork(Generic[_Result]):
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
