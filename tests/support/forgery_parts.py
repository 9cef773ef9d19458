"""The verifier's own objects for a certificate, to test one lemma at a time."""

from ddeverify.core.certificate import Certificate
from ddeverify.core.discretisation import Discretisation
from ddeverify.core.fields import Field
from ddeverify.core.problem import Problem
from ddeverify.core.tape import Tape
from ddeverify.proof import check_sides
from support.forgery import seal, spectrum_claim


def tape_of(*equations):
    return Tape(Problem(Field(spectrum_claim(*equations)["problem"], "problem")))


def sides_of(stages):
    certificate = Certificate(seal(stages))
    grid = Discretisation(certificate.n)
    return certificate, grid, check_sides(certificate, Tape(certificate.problem), grid)
