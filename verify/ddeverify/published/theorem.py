"""The theorem of the kind `published`, in words. It draws on checked claims only."""

from ddeverify.core.certificate import SIDES, Certificate
from ddeverify.core.printing import upper_bound
from ddeverify.core.theorem import compose
from ddeverify.manifolds.theorem import distance_statement, parametrisation
from ddeverify.published.claims import Published
from ddeverify.spectrum.theorem import spectrum_statements


def theorem(certificate: Certificate, claims: Published) -> str:
    radii = (f"  {side.upper()}: {upper_bound(claims.radii[side].bounds['radius'])}" for side in SIDES)
    statements = [
        [f"Each of the certificate's {certificate.n + 1} disjoint boxes holds one eigenvalue of the ODE."],
        parametrisation(claims.scale, ["x", "x"]),
        [
            f"The l1 distance of p from the certificate's centre (order {claims.order}) is at most",
            *radii,
        ],
        distance_statement(claims.distance),
    ]
    return compose(certificate, spectrum_statements(certificate, claims.spectrum) + statements)
