"""The theorem of the kind `spectrum`, in words. It draws on checked claims only."""

from ddeverify.core.certificate import SIDES, Certificate
from ddeverify.core.printing import box, exact, interval
from ddeverify.core.roots import RootList
from ddeverify.core.theorem import Statement, compose, coordinates
from ddeverify.spectrum.claims import Spectrum


def theorem(certificate: Certificate, claims: Spectrum) -> str:
    return compose(certificate, spectrum_statements(certificate, claims))


def spectrum_statements(certificate: Certificate, claims: Spectrum) -> list[Statement]:
    roots = (_roots(claims.roots[side], side.upper()) for side in SIDES)
    return [_equilibrium(certificate, claims), *roots, *_abscissas(claims.rightmost)]


def _equilibrium(certificate: Certificate, claims: Spectrum) -> Statement:
    places = coordinates(certificate.problem.variables, claims.equilibrium)
    if all(at.lower == at.upper for at in claims.equilibrium):
        return ["Both have this equilibrium, where the right-hand side is analytic:", *places]
    return ["Both have exactly one equilibrium in this box, where the right-hand side is analytic:", *places]


def _roots(claim: RootList, name: str) -> Statement:
    total, places, first = sum(claim.counts), [], 1
    for where, count in zip(claim.boxes, claim.counts, strict=True):
        names = f"lambda_{first}" if count == 1 else f"lambda_{first} to lambda_{first + count - 1}"
        places.append(f"  {names} in {box(where)}")
        first += count
    simple = all(count == 1 for count in claim.counts)
    if claim.line == 0 and not total:
        return [f"For the {name} it is asymptotically stable: every eigenvalue has a negative real part."]
    if claim.line == 0:
        which = "the simple eigenvalues" if simple else "these eigenvalues, counted with multiplicity:"
        return [f"For the {name} it is hyperbolic, of unstable dimension {total}, with {which}", *places]
    lines = [
        f"For the {name}, no eigenvalue has the real part {exact(claim.line)}. Counted with multiplicity,",
        f"the number of those with a larger one is {total}.",
        *places,
    ]
    if claim.line > 0:
        lines.append("Nothing is stated of the others, which may be unstable.")
    elif all(where.re.upper < 0 for where in claim.boxes):
        lines.append("So the equilibrium is asymptotically stable.")
    return lines


def _abscissas(rightmost: dict[str, RootList]) -> list[Statement]:
    found = {side: claim.abscissa() for side, claim in rightmost.items()}
    lines = [f"  {side.upper()}: {interval(abscissa)}" for side, abscissa in found.items()]
    if len(found) == 2:
        lines.append(f"  ODE - DDE: {interval(found['ode'].minus(found['dde']))}")
    return [["The largest real part of an eigenvalue lies in", *lines]] if lines else []
