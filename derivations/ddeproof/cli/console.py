"""Writing to the terminal: results on standard output, progress and errors on standard error."""

import codecs
import io
import json
import os
import sys
import time
import unicodedata
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import click

from ddeproof.progress import Progress

_PLAIN = {
    "ℓ": "l",
    "¹": "1",
    "±": "+/-",
    "≤": "<=",
    "≥": ">=",
    "−": "-",
    "⟨": "<",
    "⟩": ">",
    "·": "*",
    "′": "'",
}
_QUIET_SECONDS = 1.0


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character = error.object[error.start]
    name = unicodedata.name(character, "").replace("LAMDA", "LAMBDA").split()
    if name[:1] == ["GREEK"] and len(name) == 4:
        return name[3].capitalize() if name[1] == "CAPITAL" else name[3].lower(), error.start + 1
    plain = _PLAIN.get(character) or unicodedata.normalize("NFKC", character)
    return plain if plain.isascii() else ascii(character)[1:-1], error.start + 1


def prepare_streams() -> None:
    """Spell out what a terminal's encoding lacks, instead of failing."""
    codecs.register_error("ddeproof", _spelled_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="ddeproof")


def _harmless(text: str) -> str:
    """Escape control characters, which a path or an equation could use to redraw the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def _colour(stream: Any) -> bool:
    return bool(stream.isatty()) and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def say(text: str, highlight: str = "") -> None:
    """Print a result; on a terminal, the first occurrence of `highlight` is bold."""
    text = _harmless(text)
    if highlight and _colour(sys.stdout):
        text = text.replace(highlight, click.style(highlight, bold=True), 1)
    print(text, flush=True)


def say_json(result: object) -> None:
    print(json.dumps(result), flush=True)


def complain(label: str, message: str) -> None:
    heading = click.style(label, fg="red", bold=True) if _colour(sys.stderr) else label
    print(f"{heading}: {_harmless(message)}", file=sys.stderr, flush=True)


@contextmanager
def progress_line(quiet: bool) -> Iterator[Progress | None]:
    """Show the stage and the degree on a terminal, once a run has lasted long enough to need it."""
    if quiet or not sys.stderr.isatty():
        yield None
        return
    started, status = time.monotonic(), None
    with ExitStack() as stack:

        def show(stage: str, degree: int | None) -> None:
            nonlocal status
            if time.monotonic() - started < _QUIET_SECONDS:
                return
            if status is None:
                from rich.console import Console

                status = stack.enter_context(Console(stderr=True).status(stage, spinner="line"))
            status.update(stage if degree is None else f"{stage}, degree {degree}")

        yield show
