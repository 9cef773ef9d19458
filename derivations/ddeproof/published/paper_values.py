"""The figures that Kepley and de Wolff print (arXiv:2405.07727). Nothing in the proof reads them."""

from fractions import Fraction

from gmpy2 import mpq

from ddeproof.model.tree import System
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


def printed_values(system: System, n: int, order: int, scale: Fraction) -> dict[str, str]:
    """Return the paper's figures if these are its parameters, and otherwise none."""
    same = (system.parameters, n, mpq(scale)) == (Settings().system.parameters, N, SCALE)
    return PAPER if same and order in _PAPER_ORDERS else {}
