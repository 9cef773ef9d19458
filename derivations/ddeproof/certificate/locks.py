"""Locks between processes and between threads. They end with their holder, however it ends."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

# Windows bars readers from a locked byte, so lock one far beyond the end of the file.
_LOCKED_BYTE = 2**31 - 2
_PAUSE_SECONDS = 0.01


def try_lock(file: IO[bytes]) -> bool:
    """Lock an open file until it is closed, unless another holds it. A disk without locks bars nobody."""
    try:
        if sys.platform == "win32":
            import msvcrt

            os.lseek(file.fileno(), _LOCKED_BYTE, os.SEEK_SET)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return not isinstance(error, BlockingIOError | PermissionError)
    return True


@contextmanager
def in_turn(path: Path) -> Iterator[None]:
    """Wait for the lock file `path`, which exists only while it is needed."""
    while True:
        with path.open("ab") as file:
            # The last holder may have removed the file since it was opened.
            if try_lock(file) and _is_at(file, path):
                try:
                    yield
                finally:
                    remove_locked(file, path)
                return
        time.sleep(_PAUSE_SECONDS)


def remove_locked(file: IO[bytes], path: Path) -> None:
    if sys.platform == "win32":
        # There, only a file that nobody has open can be removed.
        file.close()
    with suppress(OSError):
        path.unlink()


def _is_at(file: IO[bytes], path: Path) -> bool:
    try:
        return os.path.samestat(os.fstat(file.fileno()), path.stat())
    except FileNotFoundError:
        return False
