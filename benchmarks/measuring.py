"""Timing whole processes, and printing rows as they come."""

import json
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
WRIGHT = "x' = -alpha*x(t - 1)*(1 + x)"

_LAUNCHER = Path(__file__).with_name("launcher.py")

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    status: int
    output: str

    @property
    def result(self) -> dict[str, Any]:
        return dict(json.loads(self.output))


def program(*arguments: object, deadline: float = 1800, may_fail: bool = False) -> Run:
    """Run a command. The memory is the peak of its largest process."""
    command = [sys.executable, _LAUNCHER, deadline, *arguments]
    run = Run(*json.loads(subprocess.check_output(list(map(str, command)))))
    if run.status and not may_fail:
        raise SystemExit(f"{' '.join(map(str, arguments))} failed: {run.output}")
    return run


def python(*arguments: object, **keywords: Any) -> Run:
    return program(sys.executable, *arguments, **keywords)


def ddeproof(*arguments: object, folder: Path, **keywords: Any) -> Run:
    return python("-m", "ddeproof", *arguments, "--json", "-o", folder, **keywords)


def median(runs: Iterable[Run]) -> Run:
    ordered = sorted(runs, key=lambda run: run.seconds)
    return ordered[len(ordered) // 2]


def timed(work: Callable[[], _Result]) -> tuple[_Result, float]:
    started = time.perf_counter()
    return work(), time.perf_counter() - started


def require_same(agree: bool, what: str) -> None:
    if not agree:
        raise SystemExit(f"The two computations disagree on {what}.")


def header(*titles: str) -> None:
    print()
    row(*titles)
    print("|" + "---|" * len(titles), flush=True)


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def seconds(value: float) -> str:
    return f"{value:.0f} s" if value >= 100 else f"{value:.2f} s" if value < 3 else f"{value:.1f} s"


def megabytes(*runs: Run) -> str:
    return f"{max(run.megabytes for run in runs):.0f} MB"
