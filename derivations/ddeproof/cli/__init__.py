"""The command line: a thin layer over the public API."""

from ddeproof.cli.program import main

__all__ = ["main"]
