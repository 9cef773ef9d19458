"""Which of the user's names a symbol of LaTeX or Mathematica stands for: \\tau_{1} finds tau1 or τ_1."""

import re
from collections.abc import Callable, Iterable

from ddeproof.model.names import GREEK
from ddeproof.parsing.places import Place, shown

LETTERS = frozenset(GREEK.values()) | {"varepsilon", "vartheta", "varphi", "varrho", "varkappa", "ell"}

_SPELLED = {ord(letter): name for letter, name in GREEK.items()}
_VARIANT = re.compile("var(?=epsilon|theta|phi|rho|kappa)")


def spelled(name: str) -> str:
    """Return the name with its Greek letters spelled out."""
    return name.translate(_SPELLED)


def loosely(name: str) -> str:
    """Return what is left of a name without its underscores, and with one form of each Greek letter."""
    return _VARIANT.sub("", spelled(name)).replace("_", "")


class Spellings:
    """The user's names, found by their closest spelling."""

    def __init__(self, names: Iterable[str]) -> None:
        self._tables: dict[Callable[[str], str], dict[str, list[str]]] = {spelled: {}, loosely: {}}
        for name in dict.fromkeys(names):
            for key, table in self._tables.items():
                table.setdefault(key(name), []).append(name)

    def matches(self, name: str) -> list[str]:
        return self._tables[spelled].get(spelled(name)) or self._tables[loosely].get(loosely(name), [])

    def find(self, name: str, place: Place) -> str | None:
        match self.matches(name):
            case [one, other, *_]:
                raise place.bad(
                    f"{place.text} is ambiguous: it may be {shown(one)} or {shown(other)}. Rename one."
                )
            case [found]:
                return found
        return None
