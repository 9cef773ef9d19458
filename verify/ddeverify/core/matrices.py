"""Small matrices of balls. See docs/method.md, "Perturbed matrices"."""

from functools import cache

from flint import acb_mat, arb, arb_mat


@cache
def identity(size: int) -> arb_mat:
    return arb_mat(size, size, [int(i == j) for i in range(size) for j in range(size)])


def inverse(matrix: acb_mat) -> acb_mat:
    """Enclose the inverse. The entries are NaN unless the matrix is proved invertible."""
    return matrix.solve(acb_mat(identity(matrix.nrows())), nonstop=True, algorithm="lu")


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
