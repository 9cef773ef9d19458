"""How close the recursion is to the time of its bare GMP products."""

from fractions import Fraction
from pathlib import Path

from benchmarks.measuring import WRIGHT, header, row, seconds, timed
from ddeproof.manifolds.coefficients import Recursion
from ddeproof.manifolds.prover import Prover
from ddeproof.parsing.problems import make_problem

_ORDER = 200


def floor(folder: Path) -> None:
    spectrum = Prover(make_problem(WRIGHT, parameters={"alpha": 2}, precision=192)).spectrum(10)
    header("side, order 200", "recursion", "bare products", "ratio")
    for side in (spectrum.dde, spectrum.ode):
        recursion = Recursion(side, spectrum.equilibrium.linearisation, (0, 0), Fraction(4, 5))
        _, whole = timed(lambda recursion=recursion: recursion.extend_to(_ORDER))
        bare = _bare_products(recursion)
        row(side.characteristic.name, seconds(whole), seconds(bare), f"{whole / bare:.1f}")


def _bare_products(recursion: Recursion) -> float:
    """Multiply the same packed integers again, and do nothing else."""
    left, right = ([part.packed for part in series[:-1]] for series in recursion.factors.values())
    pairs = [
        (x, y)
        for j, first in enumerate(left, 1)
        for second in right[: _ORDER - j]
        for _, x in first[0]
        for rows in second
        for _, y in rows
    ]
    return timed(lambda: all(x * y for x, y in pairs))[1]
