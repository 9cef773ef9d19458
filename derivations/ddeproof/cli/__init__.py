"""The command line: a thin layer over the public API."""

from ddeproof.cli.program import main, script

__all__ = ["main", "script"]
