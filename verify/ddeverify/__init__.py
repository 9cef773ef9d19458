"""The independent verifier of ddeproof certificates. See docs/verifier.md."""

import os

from ddeverify.core.checks import Rejected
from ddeverify.core.files import Folder
from ddeverify.kinds import ALL_STAGES
from ddeverify.proof import verify_texts

__all__ = ["Rejected", "read_texts", "verify", "verify_texts"]


def verify(folder: str | os.PathLike[str]) -> str:
    """Verify the certificate in a folder. Return its theorem, or raise Rejected."""
    return verify_texts(Folder(folder, ALL_STAGES))


def read_texts(folder: str | os.PathLike[str]) -> dict[str, str]:
    """Read the stage files that the folder holds, as {stage: text}, or raise Rejected."""
    return dict(Folder(folder, ALL_STAGES))
