"""The theorem of the kind `published`, in words. It draws on checked claims only."""

from ddeverify.core.certificate import SIDES, Certificate
from ddeverify.core.printing import upper_bound
from ddeverify.core.theorem import compose
from ddeverify.manifolds.theorem import distance_statement, parametrisation
from ddeverify.published.claims import Published
from ddeverify.spectrum.theorem import spectrum_statements


def theorem(certificate: Certificate, claims: Published) -> str:
    statements = [
        *spectrum_statements(certificate, claims.spectrum),
        [f"Each of the certificate's {certificate.n + 1} disjoint boxes holds one eigenvalue of the ODE."],
        *parametrisation(claims.scale, ["x", "x"], claims.spectrum.line),
        [
            f"Let q_beta be the certificate's centre up to order {claims.order}, and 0 beyond.",
            "The coefficients' total error, the sum of |p_beta - q_beta|, is at most",
            *(f"  {side.upper()}: {upper_bound(claims.radii[side].bounds['radius'])}" for side in SIDES),
        ],
        distance_statement(claims.distance),
    ]
    return compose(certificate, statements)
