"""The figures that Kepley and de Wolff print (arXiv:2405.07727), beside those of a certificate.

Nothing in the proof reads them.
"""

from collections.abc import Mapping
from typing import NamedTuple

from gmpy2 import mpq

from ddeproof.arithmetic.decimals import round_down, round_up, text
from ddeproof.certificate.documents import Document
from ddeproof.model.encoding import encode_system
from ddeproof.published.settings import ORDER, SCALE, N, Settings

PAPER = {
    "Re λ (DDE)": "0.172816002840000",
    "Im λ (DDE)": "[1.673686413740842, 1.673686413740843]",
    "Re λ (ODE)": "[0.172816002828147, 0.172816002828167]",
    "Im λ (ODE)": "[1.673686413740504, 1.673686413740524]",
    "M": "1000",
    "ε": "51.2507",
    "r (DDE)": "1.956701163090857e-9",
    "r (ODE)": "1.110565565384011e-13",
    "distance ≤": "1.956812219647396e-9",
}

# The paper says N = 25, and its radius for the DDE is that of degree 24.
_PAPER_ORDERS = (ORDER - 1, ORDER)
_ROOT_DIGITS = 17


class PaperValue(NamedTuple):
    """`paper` is None where the paper prints no figure, or the parameters are not its own."""

    quantity: str
    ours: str
    paper: str | None


def comparison(documents: Mapping[str, Document]) -> list[PaperValue]:
    """Return the rows of the side-by-side table, from the parsed stages of a `published` certificate."""
    ours = {}
    for side in ("dde", "ode"):
        root = documents["spectrum"][side][0]
        for part in ("re", "im"):
            lo, hi = map(mpq, root[part])
            ends = text(round_down(lo, _ROOT_DIGITS)), text(round_up(hi, _ROOT_DIGITS))
            ours[f"{part.title()} λ ({side.upper()})"] = f"[{', '.join(ends)}]"
    ours |= {"M": str(documents["radii-ode"]["M"]), "ε": documents["radii-ode"]["epsilon"]}
    for side in ("dde", "ode"):
        radii = documents[f"radii-{side}"]
        ours |= {f"{bound} ({side.upper()})": radii[bound] for bound in ("Y0", "Z0", "Z1", "Z2")}
        ours[f"r ({side.upper()})"] = radii["radius"]
    ours["distance ≤"] = documents["distance"]["distance"][1]
    paper = PAPER if _has_the_papers_parameters(documents) else {}
    return [PaperValue(quantity, figure, paper.get(quantity)) for quantity, figure in ours.items()]


def _has_the_papers_parameters(documents: Mapping[str, Document]) -> bool:
    centre = documents["centre"]
    return bool(
        documents["problem"]["parameters"] == encode_system(Settings().system)["parameters"]
        and documents["discretisation"]["n"] == N
        and centre["order"] in _PAPER_ORDERS
        and centre["scale"] == text(SCALE)
    )
