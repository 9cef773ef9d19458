"""Ctrl-C in the `ddeproof` program. It waits while the package is imported, when nothing could report it.

In any other program, importing this module does nothing.
"""

import os
import signal
import sys

_has_come = False
_is_held = True


def has_come() -> bool:
    """A library that is being imported may turn KeyboardInterrupt into another error."""
    return _has_come


def release() -> None:
    """Raise KeyboardInterrupt for a Ctrl-C that has waited, and for each one from now on."""
    global _is_held
    _is_held = False
    if _has_come:
        raise KeyboardInterrupt


def _note(number: int, frame: object) -> None:
    global _has_come
    _has_come = True
    if not _is_held:
        raise KeyboardInterrupt


def _is_the_program() -> bool:
    name = os.path.basename(sys.argv[0]) if sys.argv else ""
    if name == "-m":
        name = sys.orig_argv[-len(sys.argv)].removeprefix("-m")
    return name in ("ddeproof", "ddeproof.exe")


if _is_the_program() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, _note)
