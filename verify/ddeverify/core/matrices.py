"""Small matrices of balls, and Krawczyk's test. See docs/method.md, "Perturbed matrices" and "Zeros"."""

from collections.abc import Callable
from functools import cache

from flint import acb, acb_mat, arb, arb_mat, ctx

System = Callable[[list[acb]], tuple[list[acb], acb_mat]]  # x ↦ (F(x), DF(x))


@cache
def identity(size: int) -> arb_mat:
    return arb_mat(size, size, [int(i == j) for i in range(size) for j in range(size)])


def inverse(matrix: acb_mat) -> acb_mat:
    """Enclose the inverse. The entries are NaN unless the matrix is proved invertible."""
    return matrix.solve(acb_mat(identity(matrix.nrows())), nonstop=True, algorithm="lu")


def rough_inverse(matrix: acb_mat) -> acb_mat:
    """A guess, which proves nothing."""
    return matrix.mid().solve(acb_mat(identity(matrix.nrows())), nonstop=True, algorithm="approx").mid()


def magnitudes(matrix: acb_mat) -> arb_mat:
    return arb_mat(matrix.nrows(), matrix.ncols(), [entry.abs_upper() for entry in matrix.entries()])


def margin(g: arb_mat) -> arb:
    """det(I − G) if all leading principal minors of I − G are proved positive, and otherwise 0."""
    rows, determinant = (identity(g.nrows()) - g).tolist(), arb(1)
    while rows:
        (pivot, *top), *rest = rows
        if not pivot > 0:
            return arb(0)
        determinant *= pivot
        ratios = [entry / pivot for entry in top]
        rows = [[entry - first * r for entry, r in zip(row, ratios, strict=True)] for first, *row in rest]
    return determinant


def contraction(c: acb_mat, derivative: acb_mat) -> arb_mat:
    """G ≥ |I − C DF|."""
    return magnitudes(acb_mat(identity(c.nrows())) - c * derivative)


def enclose_zero(system: System, start: list[acb], real: bool) -> list[acb] | None:
    """Enclose a zero of F near `start`, or give up. Newton's method guesses, and Krawczyk's lemma proves.

    F must be analytic wherever it returns finite balls. If `real`, it must be real at real points, and the
    zero is real.
    """
    size = len(start)

    def point(z: acb) -> acb:
        return acb(z.real.mid()) if real else z.mid()

    x = [point(z) for z in start]
    for steps_left in range(40, -1, -1):
        values, derivative = system(x)
        c = acb_mat(size, size, [point(z) for z in rough_inverse(derivative).entries()])
        step = c * acb_mat(size, 1, values)
        moved = [old - change for old, change in zip(x, step.entries(), strict=True)]
        if not all(new.is_finite() for new in moved):
            return None
        if steps_left == 0 or all(new.contains(old) for new, old in zip(moved, x, strict=True)):
            break
        x = [point(new) for new in moved]

    residual = needed = magnitudes(step)
    tiny = arb(2) ** (-1000 * ctx.prec)
    for _ in range(2 * size + 4):
        radii = [(2 * entry + tiny).upper() for entry in needed.entries()]
        box = [z + acb(arb(0, r), 0 if real else arb(0, r)) for z, r in zip(x, radii, strict=True)]
        needed = residual + contraction(c, system(box)[1]) * arb_mat(size, 1, radii)
        if all(entry < r for entry, r in zip(needed.entries(), radii, strict=True)):
            return box
    return None
