"""The theorem of the kind `manifolds`, in words. It draws on checked claims only."""

from flint import fmpq

from ddeverify.core.certificate import SIDES, Certificate
from ddeverify.core.fields import Interval
from ddeverify.core.printing import exact, interval, upper_bound
from ddeverify.core.theorem import Statement, compose
from ddeverify.manifolds.claims import Manifolds
from ddeverify.spectrum.theorem import spectrum_statements


def parametrisation(scale: fmpq, components: list[str]) -> Statement:
    return [
        "The eigenvalues pair up in this order and are not resonant. On each side, a series with summable",
        "coefficients p_beta parametrises a local unstable manifold over the real unit polydisc. Its",
        f"first-order coefficients are the eigenvectors in which these components equal {exact(scale)}:",
        "  " + ", ".join(f"{x} for lambda_{k}" for k, x in enumerate(components, 1)),
    ]


def distance_statement(claim: Interval) -> Statement:
    return [
        "The distance of the manifolds, the sum over beta of |p_beta(DDE) - p_beta(ODE)|, lies in",
        f"  {interval(claim)}",
    ]


def theorem(certificate: Certificate, claims: Manifolds) -> str:
    dde = claims.sides["dde"]
    tails = (f"  {side.upper()}: {upper_bound(sum(claims.sides[side].tail, fmpq(0)))}" for side in SIDES)
    statements = [
        parametrisation(dde.scale, dde.components),
        [
            f"The certificate encloses p_beta up to order {dde.order}. The other |p_beta| sum to at most",
            *tails,
        ],
        distance_statement(claims.distance),
    ]
    if claims.at_nodes is not None:
        statements.append(["Their distance at the nodes lies in", f"  {interval(claims.at_nodes[0])}"])
    return compose(certificate, spectrum_statements(certificate, claims.spectrum) + statements)
