"""What every kind of certificate says, and the frame of its theorem in plain words."""

from abc import ABC, abstractmethod
from typing import Any

from ddeproof.model import printing
from ddeproof.results.stored import Stored
from ddeproof.results.wording import displayed, heading, indented, paragraph

SIDES = ("dde", "ode")


class Reader(ABC):
    # The parameters over which the theorem ranges. No output gives them a value.
    free_parameters: tuple[str, ...] = ()

    def __init__(self, stored: Stored) -> None:
        self._stored = stored
        self.kind, self.system = stored.kind, stored.system
        self.n: int = stored["discretisation"]["n"]

    @property
    def equations(self) -> list[str]:
        return printing.equation_lines(self.system)

    @property
    def parameters(self) -> dict[str, str]:
        pairs = self.system.parameters
        return {name: printing.text(tree) for name, tree in pairs if name not in self.free_parameters}

    @abstractmethod
    def entries(self) -> dict[str, Any]:
        """Return the JSON's entries that follow `n`, with exact numbers and enclosures for `as_json`."""

    @abstractmethod
    def claims(self) -> list[str]:
        """Return the paragraphs that follow the equations. The verifier checks all that they say."""

    @abstractmethod
    def details(self) -> list[tuple[str, str]]:
        """Return labelled lines that the verifier checks too."""

    def notes(self) -> list[str]:
        """Return advice and estimates, which stand apart from the theorem."""
        return []

    def statement(self, verified: bool, notes: list[str]) -> str:
        opening = f"{heading(verified)} Consider the delay equation"
        paragraphs = [opening, displayed(self.equations, self.parameters), *self.claims()]
        if details := self.details():
            paragraphs.append("Details\n" + indented(f"{label:14}{text}" for label, text in details))
        paragraphs += [paragraph(f"Note (not part of the theorem). {note}") for note in notes]
        return "\n\n".join(paragraphs)
