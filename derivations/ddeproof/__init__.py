"""Proved distances between the unstable manifolds of a DDE and its pseudospectral ODE.

The names in `__all__` are the public API; the modules below this package are not.
"""

from ddeproof.api import load, prove, reproduce, roots
from ddeproof.errors import DDEProofError, InputError, NotProved
from ddeproof.results.enclosure import ComplexEnclosure, Enclosure
from ddeproof.results.manifold import Manifold
from ddeproof.results.proof import Proof
from ddeproof.version import __version__

__all__ = [
    "ComplexEnclosure",
    "DDEProofError",
    "Enclosure",
    "InputError",
    "Manifold",
    "NotProved",
    "Proof",
    "__version__",
    "load",
    "prove",
    "reproduce",
    "roots",
]
