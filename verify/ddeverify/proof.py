"""The whole verification, stage by stage. Start reading here."""

import threading
from collections.abc import Mapping

from flint import ctx

from ddeverify.core.certificate import SIDES, Certificate
from ddeverify.core.characteristic import Characteristic
from ddeverify.core.checks import Rejected, Undecided, stage
from ddeverify.core.discretisation import Discretisation
from ddeverify.core.multipliers import multipliers
from ddeverify.core.recursion import Side
from ddeverify.core.roots import check_equilibrium, check_roots
from ddeverify.core.tape import Tape
from ddeverify.manifolds.distance import check_distance, check_distance_at_nodes
from ddeverify.manifolds.manifold import check_manifold, check_pairing, check_same_normalisation
from ddeverify.manifolds.tail import check_operator_bounds
from ddeverify.published import radii as published
from ddeverify.theorem import theorem

EXTRA_BITS = 48
ATTEMPTS = 4
_LOCK = threading.Lock()  # all threads share flint's precision


def verify_texts(files: Mapping[str, str]) -> str:
    """Verify a certificate, given as {stage: JSON text}. Return its theorem, or raise Rejected."""
    with _LOCK, ctx.workprec(64), stage("problem"):
        certificate = Certificate(files)
        for attempt in range(ATTEMPTS):
            bits = (certificate.precision + EXTRA_BITS) << attempt
            # Sums of the coefficients of ω and Q cancel by a few bits for each node.
            ctx.prec = bits + 32 + 5 * certificate.n
            try:
                _check(certificate, bits)
            except Undecided as failure:
                undecided = failure
            else:
                return theorem(certificate)
        raise Rejected(undecided.stage, undecided.claim, f"{undecided.detail} (undecided at {bits} bits)")


def _check(certificate: Certificate, bits: int) -> None:
    """Prove every claim, with `bits` bits in the products of series."""
    with stage("problem"):
        tape = Tape(certificate.problem)
    with stage("discretisation"):
        grid = Discretisation(certificate.n)
        grid.check(certificate.node_polynomial, certificate.denominator)
    if certificate.kind == "published":
        _check_published(certificate, tape, grid)
    else:
        sides = check_sides(certificate, tape, grid)
        if certificate.kind == "manifolds":
            _check_manifolds(certificate, sides, grid, bits)


def check_sides(certificate: Certificate, tape: Tape, grid: Discretisation) -> dict[str, Side]:
    """Parts 1 and 2 of the theorem."""
    sides = {}
    with stage("spectrum"):
        equilibrium = check_equilibrium(certificate.problem, tape, certificate.equilibrium)
        values, gradients = tape.linearise(equilibrium)
        rows = [gradients[output] for output in tape.outputs]
        for name, own_grid in zip(SIDES, (None, grid), strict=True):
            delta = Characteristic(rows, tape.probes.variables, multipliers(tape.probes, own_grid))
            roots = check_roots(name, delta, certificate.roots[name])
            sides[name] = Side(tape, values, gradients, delta, roots)
    return sides


def _check_manifolds(
    certificate: Certificate, sides: dict[str, Side], grid: Discretisation, bits: int
) -> None:
    """Parts 3 to 6. What is quick comes first."""
    claims, coefficients = certificate.manifolds, {}
    with stage("manifold-ode"):
        check_pairing(sides["dde"].roots, sides["ode"].roots)
        check_same_normalisation(claims["dde"], claims["ode"])
    for name, side in sides.items():
        with stage(f"manifold-{name}"):
            check_operator_bounds(side, claims[name])
    for name, side in sides.items():
        with stage(f"manifold-{name}"):
            coefficients[name] = check_manifold(side, claims[name], certificate.problem.variables, bits)
    with stage("distance"):
        check_distance(certificate, coefficients)
        check_distance_at_nodes(certificate, coefficients, sides, grid)


def _check_published(certificate: Certificate, tape: Tape, grid: Discretisation) -> None:
    with stage("problem"):
        alpha = published.check_wright(certificate)
    with stage("spectrum"):
        published.check_spectrum(certificate, grid, alpha)
    for name, side in check_sides(certificate, tape, grid).items():
        with stage(f"radii-{name}"):
            published.check_radii(certificate, name, side, grid, alpha)
    with stage("distance"):
        published.check_distance(certificate)
