"""Stage 1 of every proof: the polynomials ω and Q of docs/method.md, "The ODE's profile", for τ = 1.

SymPy is imported inside the functions, because it takes longer to load than most proofs take to run.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from ddeproof import limits
from ddeproof.errors import NotProved, bad_input
from ddeproof.symbolic.hurwitz import is_hurwitz

if TYPE_CHECKING:
    from sympy import Poly


@dataclass(frozen=True)
class Discretisation:
    """ω and Q as ascending integer coefficients. Q has no root with Re z ≥ −1/2."""

    n: int
    node_polynomial: tuple[int, ...]
    denominator: tuple[int, ...]


@cache
def derive_discretisation(n: int) -> Discretisation:
    """Derive ω and Q, and prove what the later stages assume about them, or raise NotProved."""
    if not 1 <= n <= limits.N:
        raise bad_input(f"n must be between 1 and {limits.N}, not {n}.")
    omega = node_polynomial(n)
    numerator = profile_numerator(omega)
    denominator = [int(term.TC()) for term in numerator]
    require(has_the_nodes_as_roots(omega, n), n, "the roots of ω are the Chebyshev nodes")
    require(solves_transport(numerator, omega), n, "∂W/∂θ − zW = −z^(n+1) ω")
    require(is_stable_with_margin(denominator), n, "Q has no root with Re z ≥ −1/2")
    return Discretisation(n, _ascending(omega), tuple(denominator))


def require(holds: bool, n: int, claim: str) -> None:
    if not holds:
        raise NotProved("limit", f"For n = {n}, the exact check that {claim} failed. Try another n.")


def node_polynomial(n: int) -> Poly:
    """Return ω, the primitive multiple of (θ + 1) U_{n−1}(2θ + 1)."""
    from sympy import Poly, Symbol, chebyshevu_poly

    theta = Symbol("theta")
    interior = chebyshevu_poly(n - 1, theta, polys=True).compose(Poly([2, 1], theta))
    return (Poly([1, 1], theta) * interior).primitive()[1]


def profile_numerator(omega: Poly) -> list[Poly]:
    """Return W(z, θ) = Σ ω⁽ᵏ⁾(θ) zⁿ⁻ᵏ as its coefficients of z⁰, …, zⁿ."""
    derivatives = [omega]
    for _ in range(omega.degree()):
        derivatives.append(derivatives[-1].diff())
    return derivatives[::-1]


def has_the_nodes_as_roots(omega: Poly, n: int) -> bool:
    """Decide whether ω is a multiple of (θ − θ₁) ⋯ (θ − θₙ), where θ_j = (cos(jπ/n) − 1)/2.

    The substitution θ = (w − 1)²/(4w) takes w = e^{ijπ/n} to θ_j. So if ω has degree n and
    (w − 1) (4w)ⁿ ω(θ) is a multiple of (w + 1)(w²ⁿ − 1), then ω vanishes at all n of these nodes.
    """
    from sympy import Poly

    w = Poly([1, 0], omega.gen)
    substituted = omega.transform((w - 1) ** 2, 4 * w)
    return bool(omega.degree() == n and (w - 1) * substituted == (w + 1) * (w ** (2 * n) - 1) * omega.LC())


def solves_transport(numerator: list[Poly], omega: Poly) -> bool:
    """Decide whether ∂W/∂θ − zW = −zⁿ⁺¹ω, by comparing the coefficients of z⁰, …, zⁿ⁺¹."""
    zero = omega.zero
    derivative = [*(term.diff() for term in numerator), zero]
    times_z = [zero, *numerator]
    difference = [left - right for left, right in zip(derivative, times_z, strict=True)]
    return difference == [zero] * (omega.degree() + 1) + [-omega]


def is_stable_with_margin(coefficients: list[int]) -> bool:
    """Decide whether all roots have Re z < −1/2, that is, Re u < 0 for z = (u − 1)/2."""
    from sympy import Poly, Symbol

    u = Symbol("u")
    shifted = Poly(coefficients[::-1], u).transform(Poly([1, -1], u), Poly([2], u))
    return is_hurwitz(_ascending(shifted))


def _ascending(polynomial: Poly) -> tuple[int, ...]:
    return tuple(int(c) for c in reversed(polynomial.all_coeffs()))
