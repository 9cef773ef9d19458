"""The report as Markdown. The user's names and equations stand in code spans, where nothing is markup."""

from collections.abc import Sequence
from fractions import Fraction

from ddeproof.arithmetic import decimals
from ddeproof.model import printing
from ddeproof.model.tree import System
from ddeproof.reports.letters import Letters
from ddeproof.reports.seal import sealed


class MarkdownPage:
    def __init__(self, system: System) -> None:
        self._system = system
        self.letters = Letters(system)

    def name(self, variable: str) -> str:
        return f"`{variable}`"

    def number(self, value: Fraction) -> str:
        return decimals.text(value)

    def equations(self, free: Sequence[str]) -> str:
        block = "\n".join(["", "```text", *printing.equation_lines(self._system), "```", ""])
        pairs = self._system.parameters
        values = ", ".join(f"`{name} = {printing.text(tree)}`" for name, tree in pairs if name not in free)
        return f"{block}\nwith {values}." if values else block

    def display(self, formula: str) -> str:
        return f"\n\n$$\n{formula}\n$$\n\n"

    def theorem(self, parts: Sequence[str]) -> str:
        # Not a list, in which several renderers fail to display formulas.
        return "\n\n".join(["**Theorem.**", *(f"({k}) {part.strip()}" for k, part in enumerate(parts, 1))])

    def table(self, caption: str, heads: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
        lines = (f"| {' | '.join(row)} |" for row in (heads, ["---"] * len(heads), *rows))
        return "\n".join([caption, "", *lines])

    def document(self, paragraphs: Sequence[str]) -> str:
        return sealed("\n\n".join(paragraph.strip() for paragraph in paragraphs) + "\n", "<!-- {} -->")
