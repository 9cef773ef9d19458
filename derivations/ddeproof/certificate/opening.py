"""The two stages with which a certificate of every kind begins."""

from ddeproof.certificate.documents import Document
from ddeproof.model.encoding import encode_system
from ddeproof.model.tree import System
from ddeproof.symbolic.discretisation import Discretisation


def problem_stages(kind: str, system: System, discretisation: Discretisation) -> dict[str, Document]:
    return {
        "problem": {"kind": kind, **encode_system(system)},
        "discretisation": {
            "n": discretisation.n,
            "node_polynomial": [str(c) for c in discretisation.node_polynomial],
            "denominator": [str(c) for c in discretisation.denominator],
        },
    }
