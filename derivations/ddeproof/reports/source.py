"""Reports and figures are made only from what the verifier has accepted."""

import os

from ddeproof.api import load, proof_from
from ddeproof.errors import bad_input
from ddeproof.results.proof import Proof


def verified_proof(source: Proof | str | os.PathLike[str]) -> Proof:
    """Return the proof, or the one in a certificate's folder. Raise NotProved if the verifier rejects it."""
    if isinstance(source, str | os.PathLike):
        return load(source)
    if not isinstance(source, Proof):
        raise bad_input(f"Give a Proof or the folder of a certificate, not a {type(source).__name__}.")
    return source if source.verified else proof_from(source._stored.texts, verify=True)
