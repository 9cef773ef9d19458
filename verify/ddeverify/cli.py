"""The command `ddeverify`."""

import argparse
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn, TextIO

from ddeverify import Rejected, verify
from ddeverify.core.certificate import NEWEST_FORMAT

VERIFIED, REJECTED, BAD_USAGE, INTERRUPTED = 0, 1, 2, 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(ascii(message)[1:-1])  # it may quote an argument


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _Parser(
        prog="ddeverify",
        description="Check certificates of ddeproof, and print the theorems that they prove.",
        epilog="Exit status: 0 all verified, 1 a certificate rejected, 2 bad usage or no such folder.",
        allow_abbrev=False,
    )
    parser.add_argument("folders", nargs="*", metavar="DIR", help="a certificate's folder")
    parser.add_argument("--quiet", action="store_true", help="print the verdicts only")
    parser.add_argument("--version", action="store_true", help="print the version and exit")
    options = parser.parse_intermixed_args(arguments)
    if options.version:
        _say(f"ddeverify {_version()}, certificate formats 1 to {NEWEST_FORMAT}", sys.stdout)
        return VERIFIED
    if not options.folders:
        parser.error("name at least one certificate folder")
    for folder in options.folders:
        if not os.path.isdir(folder):
            _say(f"ddeverify: {folder!r} is not a folder", sys.stderr)
            return BAD_USAGE
    try:
        rejected = sum(not _report(folder, options.quiet) for folder in options.folders)
    except KeyboardInterrupt:
        _say("INTERRUPTED: no verdict", sys.stdout)
        return INTERRUPTED
    if (total := len(options.folders)) > 1:
        summary = f"REJECTED: {rejected} of {total}" if rejected else f"VERIFIED: all {total}"
        _say(f"{summary} certificates", sys.stdout)
    return REJECTED if rejected else VERIFIED


def _report(folder: str, quiet: bool) -> bool:
    try:
        theorem = verify(folder)
    except Rejected as failure:
        _say(f"REJECTED: {folder!r}: {failure}", sys.stdout)
        return False
    _say(f"VERIFIED: {folder!r}" if quiet else f"{theorem}\nVERIFIED: {folder!r}", sys.stdout)
    return True


def _say(text: str, stream: TextIO | None) -> None:
    """Print whatever the encoding is. If nobody reads, the exit status still gives the verdict."""
    if stream is None:
        return
    encoding = stream.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except OSError:
        with suppress(OSError), open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


def _version() -> str:
    from importlib import metadata  # slow to import

    try:
        return metadata.version("ddeproof")
    except metadata.PackageNotFoundError:
        return "(not installed)"
