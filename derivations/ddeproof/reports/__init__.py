"""A certificate's theorem and tables, to paste into a paper. See docs/figures-and-reports.md."""

import os

from ddeproof.errors import bad_input
from ddeproof.reports.source import verified_proof
from ddeproof.results.proof import Proof

__all__ = ["report"]

FORMATS = ("latex", "markdown")


def report(proof: Proof | str | os.PathLike[str], *, format: str = "latex") -> str:
    """Return the theorem and its tables as a LaTeX document, or as Markdown.

    `proof` may be a certificate's folder. It goes to the verifier first, unless that has accepted it already.
    """
    from ddeproof.reports.latex import LatexPage
    from ddeproof.reports.markdown import MarkdownPage
    from ddeproof.reports.theorem import write_report

    if format not in FORMATS:
        raise bad_input(f"The format of a report is latex or markdown, not {format!r}.")
    proof = verified_proof(proof)
    page = LatexPage if format == "latex" else MarkdownPage
    return write_report(proof, page(proof._stored.system))
