"""`converge`, and `sweep` on one core and on two."""

import shutil
from pathlib import Path

from benchmarks.measuring import (
    EXAMPLES,
    Run,
    ddeproof,
    header,
    median,
    megabytes,
    require_same,
    row,
    seconds,
)

_WRIGHT = EXAMPLES / "wright.toml"


def studies(folder: Path) -> None:
    header("work, verified", "time", "memory")
    table = ddeproof("converge", _WRIGHT, "-n", "2..30", folder=folder / "converge")
    row("`converge wright.toml -n 2..30`", seconds(table.seconds), megabytes(table))
    pairs = [[_sweep(jobs, folder / str(jobs)) for jobs in (1, 2)] for _ in range(3)]
    one, two = map(median, zip(*pairs, strict=True))
    tables = [(folder / str(jobs) / "sweep.csv").read_bytes() for jobs in (1, 2)]
    require_same(tables[0] == tables[1], "the sweep's table")
    row("`sweep wright.toml -p alpha=1.6:3.59:0.01 --jobs 1`", seconds(one.seconds), megabytes(one))
    ratio = one.seconds / two.seconds
    row("the same with `--jobs 2`", f"{seconds(two.seconds)}, {ratio:.2f} × as fast", megabytes(two))


def _sweep(jobs: int, folder: Path) -> Run:
    # In a used folder, a sweep would keep the finished rows.
    shutil.rmtree(folder, ignore_errors=True)
    return ddeproof("sweep", _WRIGHT, "-p", "alpha=1.6:3.59:0.01", "--jobs", jobs, folder=folder)
