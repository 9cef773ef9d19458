"""The theorem of the kind `spectrum`, in words. It draws on checked claims only."""

from ddeverify.core.certificate import SIDES, Certificate
from ddeverify.core.printing import box, exact, interval
from ddeverify.core.theorem import Statement, compose
from ddeverify.spectrum.claims import Spectrum


def theorem(certificate: Certificate, claims: Spectrum) -> str:
    return compose(certificate, spectrum_statements(certificate, claims))


def spectrum_statements(certificate: Certificate, claims: Spectrum) -> list[Statement]:
    return [_equilibrium(certificate, claims), *(_roots(claims, side) for side in SIDES)]


def _equilibrium(certificate: Certificate, claims: Spectrum) -> Statement:
    named = list(zip(certificate.problem.variables, claims.equilibrium, strict=True))
    if all(at.lower == at.upper for _, at in named):
        heading = "Both have this equilibrium, where the right-hand side is analytic:"
        return [heading, *(f"  {x} = {exact(at.lower)}" for x, at in named)]
    # Uniqueness is not proved in the printed box, which is larger.
    return [
        "Both have exactly one equilibrium in the certificate's box, where the right-hand side is analytic:",
        *(f"  {x} in {interval(at)}" for x, at in named),
    ]


def _roots(claims: Spectrum, side: str) -> Statement:
    boxes, name = claims.roots[side], side.upper()
    if not boxes:
        return [f"For the {name} it is asymptotically stable: every eigenvalue has a negative real part."]
    return [
        f"For the {name} it is hyperbolic, of unstable dimension {len(boxes)}, with the simple eigenvalues",
        *(f"  lambda_{k} in {box(claim)}" for k, claim in enumerate(boxes, 1)),
    ]
