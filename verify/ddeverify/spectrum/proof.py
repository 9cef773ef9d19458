"""Parts 1 and 2 of the theorem: the equilibrium, and the unstable roots of each side."""

from ddeverify.core.certificate import SIDES, Certificate
from ddeverify.core.characteristic import Characteristic
from ddeverify.core.checks import stage
from ddeverify.core.discretisation import Discretisation
from ddeverify.core.equilibrium import check_equilibrium
from ddeverify.core.multipliers import multipliers
from ddeverify.core.recursion import Side
from ddeverify.core.roots import check_roots
from ddeverify.core.tape import Tape
from ddeverify.spectrum.claims import Spectrum


def check(certificate: Certificate, claims: Spectrum, grid: Discretisation, bits: int) -> None:
    check_sides(certificate, claims, grid)


def check_sides(certificate: Certificate, claims: Spectrum, grid: Discretisation) -> dict[str, Side]:
    sides = {}
    with stage("problem"):
        tape = Tape(certificate.problem)
    with stage("spectrum"):
        equilibrium = check_equilibrium(certificate.problem, tape, claims.equilibrium, claims.relations)
        values, gradients = tape.linearise(equilibrium)
        rows = [gradients[output] for output in tape.outputs]
        for name, own_grid in zip(SIDES, (None, grid), strict=True):
            delta = Characteristic(rows, tape.probes.variables, multipliers(tape.probes, own_grid))
            roots = check_roots(name, delta, claims.roots[name])
            sides[name] = Side(tape, values, gradients, delta, roots)
    return sides
