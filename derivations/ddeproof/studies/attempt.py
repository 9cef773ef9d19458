"""One proof of a study, whose failure is a result like any other."""

import re
from dataclasses import dataclass

from ddeproof.errors import DDEProofError
from ddeproof.results.proof import Proof
from ddeproof.results.result import Result, reader_of

# Failures that say nothing of the problem. They fail the whole study, and a later run tries again.
ACCIDENTS = ("not-verified", "internal-error", "worker-died")
# What reading a file that anybody may have written can raise.
MALFORMED = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError)


@dataclass(frozen=True)
class Attempt:
    """`reason` is None after a success. After a failure, `proof` holds the two spectra if they are proved."""

    proof: Result | None = None
    reason: str | None = None
    message: str | None = None

    @staticmethod
    def failed(error: DDEProofError) -> "Attempt":
        return Attempt(None, error.reason, error.message)


def is_coherent(result: Attempt) -> bool:
    """Tell whether the certificate bears out the status, if that is read from a file."""
    proof = result.proof
    is_complete = proof is not None
    if isinstance(proof, Proof):
        # No study writes these.
        if reader_of(proof).kind == "published" or (proof.right_of or 0) < 0:
            return False
        is_complete = proof.distance is not None or not (proof.dde.eigenvalues or proof.ode.eigenvalues)
    if result.reason is None:
        return is_complete and result.message is None
    return (
        not is_complete and bool(re.fullmatch("[a-z-]+", result.reason)) and isinstance(result.message, str)
    )
