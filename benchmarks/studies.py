"""`converge`, and `sweep` on one core and on two."""

from pathlib import Path

from benchmarks.measuring import EXAMPLES, ddeproof, header, megabytes, require_same, row, seconds


def studies(folder: Path) -> None:
    wright = EXAMPLES / "wright.toml"
    header("work, verified", "time", "memory")
    table = ddeproof("converge", wright, "-n", "2..30", folder=folder / "converge")
    row("`converge wright.toml -n 2..30`", seconds(table.seconds), megabytes(table))
    grid = "sweep", wright, "-p", "alpha=2:2.995:0.005"
    one, two = (ddeproof(*grid, "--jobs", jobs, folder=folder / f"sweep-{jobs}") for jobs in (1, 2))
    tables = [(folder / f"sweep-{jobs}" / "sweep.csv").read_bytes() for jobs in (1, 2)]
    require_same(tables[0] == tables[1], "the sweep's table")
    row("`sweep`, 200 points, one core", seconds(one.seconds), megabytes(one))
    row(
        "the same on two cores",
        f"{seconds(two.seconds)}, {one.seconds / two.seconds:.2f} × as fast",
        megabytes(two),
    )
