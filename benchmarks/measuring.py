"""Timing whole processes, and printing rows as they come."""

import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
WRIGHT = "x' = -alpha*x(t - 1)*(1 + x)"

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


def python(*arguments: object, deadline: float = 1800, may_fail: bool = False) -> Run:
    """Run Python in a new process. The memory is the peak of its largest process."""
    started = time.perf_counter()
    with subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.PIPE, text=True) as child:
        alarm = threading.Timer(deadline, child.kill)
        alarm.start()
        output = child.stdout.read() if child.stdout else ""
        _, status, usage = os.wait4(child.pid, 0)
        alarm.cancel()
    if status and not may_fail:
        raise SystemExit(f"{' '.join(map(str, arguments))} failed: {output}")
    unit = 1e6 if sys.platform == "darwin" else 1e3
    return Run(time.perf_counter() - started, usage.ru_maxrss / unit, status, output)


def ddeproof(*arguments: object, folder: Path, **keywords: Any) -> Run:
    return python("-m", "ddeproof", *arguments, "--json", "-o", folder, **keywords)


def median_run(run: Callable[[], Run], repeats: int = 5) -> Run:
    return sorted((run() for _ in range(repeats)), key=lambda each: each.seconds)[repeats // 2]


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
