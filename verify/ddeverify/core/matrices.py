"""Small matrices of balls. See docs/method.md, "Perturbed matrices"."""

from functools import cache

from flint import acb_mat, arb, arb_mat


@cache
def identity(size: int) -> arb_mat:
    return arb_mat(size, size, [int(i == j) for i in range(size) for j in range(size)])


def inverse(matrix: acb_mat) -> acb_mat:
    """Enclose the inverse. The entries are NaN unless the matrix is proved invertible."""
    return matrix.solve(acb_mat(identity(matrix.nrows())), nonstop=True)


def magnitudes(matrix: acb_mat) -> arb_mat:
    return arb_mat(matrix.nrows(), matrix.ncols(), [entry.abs_upper() for entry in matrix.entries()])


def margin(g: arb_mat) -> arb:
    """det(I − G) if all leading principal minors of I − G are proved positive, and otherwise 0."""
    size = g.nrows()
    if size == 1:
        return 1 - g[0, 0] if g[0, 0] < 1 else arb(0)
    half, rows = size // 2, g.tolist()
    a, b = arb_mat([row[:half] for row in rows[:half]]), arb_mat([row[half:] for row in rows[:half]])
    c, d = arb_mat([row[:half] for row in rows[half:]]), arb_mat([row[half:] for row in rows[half:]])
    first = margin(a)
    if not first > 0:
        return arb(0)
    # The other minors are det(I − a) times those of the Schur complement.
    return first * margin(d + c * (identity(half) - a).solve(b, nonstop=True, algorithm="lu"))


def contraction(c: acb_mat, derivative: acb_mat) -> arb_mat:
    """G ≥ |I − C DF|."""
    return magnitudes(acb_mat(identity(c.nrows())) - c * derivative)
