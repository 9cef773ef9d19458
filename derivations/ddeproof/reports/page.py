"""What a report needs from its format. In both formats, a sentence holds LaTeX between dollar signs."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Protocol

from ddeproof.reports.letters import Letters


class Page(Protocol):
    """Each method returns text in the page's format."""

    letters: Letters

    def name(self, variable: str) -> str:
        """Write the name of a variable or a parameter."""

    def number(self, value: Fraction) -> str:
        """Write the number exactly."""

    def equations(self) -> str:
        """Display the system and the values of the parameters over which the theorem does not range."""

    def display(self, formula: str) -> str: ...

    def theorem(self, parts: Sequence[str]) -> str: ...

    def table(self, caption: str, heads: Sequence[str], rows: Sequence[Sequence[str]]) -> str: ...

    def document(self, paragraphs: Sequence[str]) -> str: ...
