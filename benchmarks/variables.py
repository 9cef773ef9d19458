"""How a verified proof grows with the number of variables."""

from pathlib import Path

from benchmarks.measuring import ddeproof, header, megabytes, row, seconds

_SIZES = (8, 16, 32, 51, 100)


def _chain(size: int, gain: float) -> list[str]:
    """Return Wright's equation with diffusion on a line: stiff, and stable for a gain below π/2."""
    neighbours = [(max(k - 1, 0), k, min(k + 1, size - 1)) for k in range(size)]
    return [
        f"u{k}' = ({size}/pi)^2*(u{left} - 2*u{k} + u{right}) - {gain}*u{k}(t - 1)*(1 + u{k})"
        for left, k, right in neighbours
    ]


def _ring(size: int) -> list[str]:
    """Return a stable ring of neurons, each excited by seven, whose symmetry makes most roots double."""
    inputs = [" + ".join(f"v{(k + j) % size}" for j in range(-3, 4)) for k in range(size)]
    return [f"v{k}' = -v{k} + tanh(({total})/20 - v{k}(t - 5)/2)" for k, total in enumerate(inputs)]


def variables(folder: Path) -> None:
    header("system", "m", "time, verified", "memory", "ratio to m = 8")
    systems = {
        "stable chain": lambda size: _chain(size, 0.5),
        "stable ring": _ring,
        "unstable chain": lambda size: _chain(size, 1.7),
    }
    for name, equations in systems.items():
        baseline = 0.0
        for size in _SIZES:
            run = ddeproof("prove", *equations(size), folder=folder)
            baseline = baseline or run.seconds
            row(name, size, seconds(run.seconds), megabytes(run), f"{run.seconds / baseline:.1f}")
