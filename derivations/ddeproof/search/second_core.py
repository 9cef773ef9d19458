"""Extending both sides' recursions at once: a forked copy of the process runs ahead on the ODE's."""

import os
import pickle
import signal
import sys
import threading
import time
from contextlib import suppress
from typing import BinaryIO, NoReturn

from ddeproof.stages.coefficients import Recursion

# A fork pays for itself once the DDE's side has taken this long.
_WORTHWHILE_SECONDS = 0.15


class BothSides:
    """The copy runs the same code on the same numbers, so no result depends on whether it is used.

    If it stops, for whatever reason, this process carries on alone and meets the same failure itself.
    """

    def __init__(self, dde: Recursion, ode: Recursion) -> None:
        self._dde, self._ode = dde, ode
        self._seconds = 0.0
        self._tried = False
        self._copy: tuple[int, BinaryIO] | None = None

    def extend_to(self, order: int) -> None:
        if self._seconds >= _WORTHWHILE_SECONDS and not self._tried:
            self._tried = True
            self._fork()
        started = time.thread_time()
        self._dde.extend_to(order)
        self._seconds += time.thread_time() - started
        while self._copy and self._ode.order < order:
            try:
                self._ode.adopt(pickle.load(self._copy[1]))
            except (EOFError, pickle.UnpicklingError):
                self.close()
        self._ode.extend_to(order)

    def close(self) -> None:
        if self._copy:
            (process, pipe), self._copy = self._copy, None
            pipe.close()
            # The caller may have its children reaped automatically.
            with suppress(ChildProcessError, ProcessLookupError):
                if os.waitpid(process, os.WNOHANG)[0] == 0:
                    os.kill(process, signal.SIGKILL)
                    os.waitpid(process, 0)

    def _fork(self) -> None:
        # Elsewhere, or beside other threads, a fork is not safe.
        if sys.platform != "linux" or threading.active_count() > 1 or len(os.sched_getaffinity(0)) < 2:
            return
        reading, writing = os.pipe()
        try:
            process = os.fork()
            if not process:
                self._run_ahead(reading, writing)
            self._copy = process, os.fdopen(reading, "rb")
        except OSError:
            os.close(reading)
        finally:
            os.close(writing)

    def _run_ahead(self, reading: int, writing: int) -> NoReturn:
        """Send degree after degree. A full pipe pauses the copy, and a closed one ends it."""
        try:
            os.close(reading)
            with os.fdopen(writing, "wb") as pipe:
                while True:
                    self._ode.extend_to(self._ode.order + 1)
                    pickle.dump(self._ode.last_degree(), pipe)
                    pipe.flush()
        finally:
            os._exit(0)
