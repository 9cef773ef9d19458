"""The nodes, the Lagrange polynomials and D, written out exactly in ℚ(cos π/n), for τ = 1."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from math import prod

from sympy import Poly

from ddeproof.symbolic.checks import require
from ddeproof.symbolic.entries import closed_form
from ddeproof.symbolic.field import CosineField, Element


@dataclass(frozen=True)
class Collocation:
    """`nodes` and `lagrange` run from 0 to n, and a polynomial's coefficients ascend.

    `matrix` is D, with D_jk = ℓ_k′(θ_j) for 1 ≤ j, k ≤ n, and `row_sums` is D1.
    """

    field: CosineField
    nodes: list[Element]
    lagrange: list[list[Element]]
    matrix: list[list[Element]]
    row_sums: list[Element]


@cache
def derive_collocation(n: int) -> Collocation:
    """Derive D from its definition, and check it against its closed form."""
    field = CosineField(n)
    nodes = [(cosine - 1) / 2 for cosine in field.cosines()]
    lagrange = lagrange_polynomials(nodes)
    slopes = [[m * a for m, a in enumerate(polynomial)][1:] for polynomial in lagrange[1:]]
    matrix = [[value_at(slope, node) for slope in slopes] for node in nodes[1:]]
    row_sums = [sum(row) for row in matrix]
    require((matrix, row_sums) == closed_form(nodes, field.domain.one), n, "D has its closed form")
    return Collocation(field, nodes, lagrange, matrix, row_sums)


def value_at(coefficients: Sequence[Element], point: Element) -> Element:
    value = point * 0
    for coefficient in reversed(coefficients):
        value = value * point + coefficient
    return value


def lagrange_polynomials(nodes: Sequence[Element]) -> list[list[Element]]:
    """Return ℓ_k = ∏_{j≠k} (θ − θ_j)/(θ_k − θ_j), by dividing the product over all j by θ − θ_k."""
    zero = nodes[0] * 0
    product = [zero + 1]
    for node in nodes:
        product = [
            lower - node * same for lower, same in zip([zero, *product], [*product, zero], strict=True)
        ]
    polynomials = []
    for k, node in enumerate(nodes):
        descending = [product[-1]]
        for coefficient in reversed(product[1:-1]):
            descending.append(descending[-1] * node + coefficient)
        weight = (zero + 1) / prod(node - other for j, other in enumerate(nodes) if j != k)
        polynomials.append([weight * coefficient for coefficient in reversed(descending)])
    return polynomials


def solves_resolvent(collocation: Collocation, numerator: Sequence[Poly]) -> bool:
    """Decide whether (D − zI) w(z) = Q(z) D1, where w_j = W(z, θ_j) and Q = W(z, 0).

    `numerator` holds W's coefficients of z⁰, …, zⁿ, and the two sides are compared power by power.
    """
    n = len(collocation.matrix)
    previous = [collocation.field.domain.zero] * n
    for term in [*numerator, numerator[0].zero]:
        coefficients = [int(a) for a in reversed(term.all_coeffs())]
        q, *w = (value_at(coefficients, node) for node in collocation.nodes)
        for row, row_sum, from_z in zip(collocation.matrix, collocation.row_sums, previous, strict=True):
            if sum(entry * value for entry, value in zip(row, w, strict=True)) - from_z != q * row_sum:
                return False
        previous = w
    return True
