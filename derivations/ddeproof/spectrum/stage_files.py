"""The files of the kind `spectrum`, with which the kinds `manifolds` and `published` begin too."""

from ddeproof.arithmetic.decimals import text
from ddeproof.certificate.documents import Document, box, chained, interval
from ddeproof.model.encoding import encode_system
from ddeproof.model.problem import Problem
from ddeproof.model.tree import kinks
from ddeproof.spectrum.sides import Spectrum, root_boxes, stated_digits


def spectrum_certificate(problem: Problem, spectrum: Spectrum) -> dict[str, str]:
    return chained(opening_stages("spectrum", spectrum, stated_digits(problem)), least_format(spectrum))


def least_format(spectrum: Spectrum) -> int:
    return 2 if kinks(spectrum.model.system) or spectrum.equilibrium.relations else 1


def _relations(spectrum: Spectrum) -> Document:
    names = spectrum.model.system.variables
    relations = [
        {"equation": names[relation.equation], "combination": list(map(text, relation.combination))}
        for relation in spectrum.equilibrium.relations
    ]
    return {"relations": relations} if relations else {}


def opening_stages(kind: str, spectrum: Spectrum, digits: int) -> dict[str, Document]:
    """Return the bodies of `problem`, `discretisation` and `spectrum`, with roots to `digits` digits."""
    discretisation = spectrum.discretisation
    return {
        "problem": {"kind": kind, **encode_system(spectrum.model.system)},
        "discretisation": {
            "n": discretisation.n,
            "node_polynomial": [str(c) for c in discretisation.node_polynomial],
            "denominator": [str(c) for c in discretisation.denominator],
        },
        "spectrum": {
            "precision": spectrum.model.precision.bits,
            "equilibrium": [interval(ends) for ends in spectrum.equilibrium.box],
            **_relations(spectrum),
            "dde": [box(ends) for ends in root_boxes(spectrum.dde, digits)],
            "ode": [box(ends) for ends in root_boxes(spectrum.ode, digits)],
        },
    }
