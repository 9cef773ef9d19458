"""The report's own letters, which give way to the user's: a parameter β is not also a multi-index."""

import re

from ddeproof.model.letters import FreeLetters
from ddeproof.model.printing import latex_name
from ddeproof.model.renaming import all_names
from ddeproof.model.tree import System

# Each group of the report's letters, with those that may stand in for them.
_SPARES = {"xyz": "wuvq", "nhjkpgr": "mqbcasuvw", "PEYZ": "QWUVMKLGH", "βλσθξδ": "νκηζμωχψργ", "Δ": "ΓΦΨΩ"}
_PLACEHOLDER = re.compile(r"@([a-z]+)")
_TOKEN = re.compile(r"@[a-z]+|\\mathrm\{\w+\}|\\[A-Za-z]+|[A-Za-z]")


def names_in(system: System) -> list[str]:
    """Return all of the user's names, each once and without primes."""
    return list(dict.fromkeys(name.rstrip("'") for name in all_names(system)))


class Letters:
    def __init__(self, system: System) -> None:
        names = names_in(system)
        if system.variables == ("x",):
            names.remove("x")  # The report's x is the whole state, and here so is the user's.
        self._take = take = FreeLetters(names).take
        chosen = {letter: take(letter + spares) for own, spares in _SPARES.items() for letter in own}
        self._replacements = {
            latex_name(old): f"{{{latex_name(new)}}}" for old, new in chosen.items() if new != old
        }

    def further(self, wishes: str) -> str:
        """Return the LaTeX of one more letter of the report's own: the first of these that is free."""
        return f"{{{latex_name(self._take(wishes))}}}"

    def formula(self, template: str, **values: object) -> str:
        """Replace the letters that the user has taken, and each @key by its value."""
        return _filled(self._renamed(template), values)

    def sentence(self, template: str, **values: object) -> str:
        """Like `formula`, for text with mathematics between dollar signs."""
        pieces = (self._renamed(piece) if k % 2 else piece for k, piece in enumerate(template.split("$")))
        return _filled("$".join(pieces), values)

    def _renamed(self, formula: str) -> str:
        return _TOKEN.sub(lambda token: self._replacements.get(token[0], token[0]), formula)


def _filled(template: str, values: dict[str, object]) -> str:
    return _PLACEHOLDER.sub(lambda key: str(values[key[1]]), template)
