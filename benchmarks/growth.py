"""How time and memory grow with the order, n, the precision, the variables and the unstable dimension."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import WRIGHT, ddeproof, header, megabytes, python, row, seconds

_SMALL = WRIGHT, "-p", "alpha=2", "--scale", "0.5"


def _ring(size: int) -> list[str]:
    """Return a ring of neurons with one inhibiting link, which has two unstable roots at every size."""
    gains = [-1.5 if size > 5 else -2.5] + [1.5 if size == 2 else 1.05] * (size - 1)
    return [f"x{k}' = -x{k} + ({gain})*tanh(x{(k + 1) % size}(t - 1))" for k, gain in enumerate(gains)]


def _cases() -> Iterator[tuple[str, tuple[object, ...]]]:
    for order in (25, 50, 100, 250):
        yield f"order {order}", (*_SMALL, "--order", order, "--precision", 192)
    for n in (10, 30, 100):
        yield f"n = {n}", (*_SMALL, "-n", n, "--order", 50, "--precision", 192)
    for bits in (128, 320, 640, 1280):
        yield f"{bits} bits", (*_SMALL, "--order", 50, "--precision", bits)
    for size in (1, 2, 5, 10):
        yield f"m = {size}", (*_ring(size), "--scale", "0.02", "--order", 30, "--precision", 128)
    # A positive feedback adds a real root to the pairs.
    for dimension, alpha in enumerate((-1, 2, -6, 9, -12, 16), 1):
        flags = "-p", f"alpha={alpha}", "-n", 16, "--scale", "0.001", "--order", 12, "--precision", 128
        yield f"d = {dimension}", (WRIGHT, *flags)


def growth(folder: Path) -> None:
    header("case", "d", "prove", "memory", "verify", "memory")
    for name, arguments in _cases():
        proof = ddeproof("prove", *arguments, "--no-verify", folder=folder)
        check = python("-m", "ddeverify", folder)
        cells = seconds(proof.seconds), megabytes(proof), seconds(check.seconds), megabytes(check)
        row(name, proof.result["unstable_dimension"], *cells)
