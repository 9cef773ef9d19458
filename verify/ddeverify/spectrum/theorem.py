"""The theorem of the kind `spectrum`, in words. It draws on checked claims only."""

from ddeverify.core.certificate import SIDES, Certificate
from ddeverify.core.printing import box, exact, exact_interval
from ddeverify.core.theorem import Statement, compose
from ddeverify.spectrum.claims import Spectrum


def theorem(certificate: Certificate, claims: Spectrum) -> str:
    return compose(certificate, spectrum_statements(certificate, claims))


def spectrum_statements(certificate: Certificate, claims: Spectrum) -> list[Statement]:
    return [_equilibrium(certificate, claims), *(_roots(claims, side) for side in SIDES)]


def _equilibrium(certificate: Certificate, claims: Spectrum) -> Statement:
    places = [
        f"  {x} = {exact(at.lower)}" if at.lower == at.upper else f"  {x} in {exact_interval(at)}"
        for x, at in zip(certificate.problem.variables, claims.equilibrium, strict=True)
    ]
    if all(at.lower == at.upper for at in claims.equilibrium):
        return ["Both have this equilibrium, where the right-hand side is analytic:", *places]
    return ["Both have exactly one equilibrium in this box, where the right-hand side is analytic:", *places]


def _roots(claims: Spectrum, side: str) -> Statement:
    boxes, name = claims.roots[side], side.upper()
    if not boxes:
        return [f"For the {name} it is asymptotically stable: every eigenvalue has a negative real part."]
    return [
        f"For the {name} it is hyperbolic, of unstable dimension {len(boxes)}, with the simple eigenvalues",
        *(f"  lambda_{k} in {box(claim)}" for k, claim in enumerate(boxes, 1)),
    ]
