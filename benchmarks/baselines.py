"""What the prover is measured against: the plain computations for Wright's equation, on Arb."""

from collections.abc import Callable, Iterator, Sequence
from math import perm

from flint import acb, acb_mat, acb_poly, arb, fmpq, fmpz_poly

Index = tuple[int, ...]
Multiplier = Callable[[acb], acb]


def delay_multiplier(z: acb) -> acb:
    return (-z).exp()


def collocation_multiplier(n: int) -> Multiplier:
    """Return Eₙ(z, −1) in its closed form, which is quicker than the paper's linear solve."""
    omega = (fmpz_poly([1, 1]) * fmpz_poly.chebyshev_u(n - 1)(fmpz_poly([1, 2]))).coeffs()

    def profile(theta: int) -> acb_poly:
        derivatives = [
            sum(omega[i] * perm(i, k) * theta ** (i - k) for i in range(k, n + 1)) for k in range(n + 1)
        ]
        return acb_poly(derivatives[::-1])

    numerator, denominator = profile(-1), profile(0)
    return lambda z: numerator(z) / denominator(z)


def refined_root(alpha: int, multiplier: Multiplier, guess: complex) -> acb:
    """Solve z + α e(z) = 0 by the secant method. The baseline is spared the proof that this is a root."""
    previous, z = acb(guess * (1 + 1e-9)), acb(guess)
    for _ in range(12):
        before, value = (x + alpha * multiplier(x) for x in (previous, z))
        if (value - before).contains(0):
            break
        previous, z = z, (z - value * (z - previous) / (value - before)).mid()
    return z


def multi_indices(dimension: int, degree: int) -> Iterator[Index]:
    if dimension == 1:
        yield (degree,)
        return
    for first in range(degree, -1, -1):
        yield from ((first, *rest) for rest in multi_indices(dimension - 1, degree - first))


def recursion(
    alpha: int, multiplier: Multiplier, roots: Sequence[acb], scale: fmpq, order: int
) -> dict[Index, acb]:
    """Return the coefficients of the manifold, with one `acb_poly` for each degree."""
    coefficients: dict[Index, acb] = {}
    present, delayed = [acb_poly()], [acb_poly()]
    for degree in range(1, order + 1):
        product = sum((present[j] * delayed[degree - j] for j in range(1, degree)), acb_poly())
        length = degree * (order + 1) ** (len(roots) - 2) + 1
        now, before = [acb(0)] * length, [acb(0)] * length
        for index in multi_indices(len(roots), degree):
            place = sum(entry * (order + 1) ** k for k, entry in enumerate(index[1:]))
            z = sum((entry * root for entry, root in zip(index, roots, strict=True)), acb(0))
            factor = multiplier(z)
            value = acb(scale) if degree == 1 else -alpha * product[place] / (z + alpha * factor)
            coefficients[index], now[place], before[place] = value, value, value * factor
        present.append(acb_poly(now))
        delayed.append(acb_poly(before))
    return coefficients


def linear_solver(n: int) -> Multiplier:
    """Return Eₙ(z, −1) as the paper finds it: the last entry of v in (D − zI)v = D·1."""
    nodes = [(arb.cos_pi_fmpq(fmpq(j, n)) - 1) / 2 for j in range(n + 1)]
    weights = [fmpq((-1) ** j, 2 if j in (0, n) else 1) for j in range(n + 1)]
    rows = []
    for j in range(1, n + 1):
        row = [weights[k] / weights[j] / (nodes[j] - nodes[k]) if k != j else arb(0) for k in range(n + 1)]
        row[j] = -sum(row)
        rows.append(row[1:])
    matrix = acb_mat(rows)
    right = matrix * acb_mat([[1]] * n)
    identity = acb_mat([[int(j == k) for k in range(n)] for j in range(n)])
    return lambda z: (matrix - identity * z).solve(right)[n - 1, 0]
