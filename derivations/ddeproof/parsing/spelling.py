"""Which names are legal, and which of the user's names another spelling may mean."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence

from ddeproof import limits
from ddeproof.model.names import PRIMES, RESERVED, spelled
from ddeproof.parsing.places import Place, shown

_VARIANT = re.compile("var(?=epsilon|theta|phi|rho|kappa)")


def check_name(name: str, role: str, place: Place) -> None:
    """Refuse a name that a certificate cannot hold."""
    if len(name) > limits.NAME_LENGTH:
        raise place.bad(f"A name may have at most {limits.NAME_LENGTH} characters.")
    if name in RESERVED:
        raise place.bad(f"{name} has a fixed meaning and cannot be {role}. Choose another name.")
    if not name.isidentifier() or not all(map(_fits_a_name, name)):
        raise place.bad(
            f'"{shown(name)}" cannot be the name of {role}. '
            "A name holds letters, digits and underscores, and does not start with a digit."
        )


def _fits_a_name(character: str) -> bool:
    # Unicode counts some primes as letters.
    return character not in PRIMES and (character.isalpha() or character.isdecimal() or character == "_")


def suggestion(name: str, known: Collection[str]) -> str:
    """Return a sentence, after a space, that names the likeliest meaning of `name`; or nothing."""
    from difflib import get_close_matches

    if len(name) > limits.NAME_LENGTH:
        return ""
    for other in known:
        if _caseless(other) == _caseless(name):
            return f" Did you mean {shown(other)}? Names must be spelled alike, with the same case."
    if name and (products := cut_into_names(name, range(1, len(name) + 1), lambda piece, _: piece in known)):
        return f" For a product, write {'*'.join(products[0])}."
    close = get_close_matches(name, known, n=1, cutoff=0.7)
    return f" Did you mean {shown(close[0])}?" if close else ""


def _caseless(name: str) -> str:
    return spelled(name).replace("_", "").casefold()


def cut_into_names(word: str, ends: Sequence[int], is_known: Callable[[str, int], bool]) -> list[list[str]]:
    """Return up to two ways to cut a word at some of the `ends`. `is_known` gets a piece and its end."""
    ways: dict[int, list[list[str]]] = {0: [[]]}
    for end in ends:
        for start in list(ways):
            if is_known(piece := word[start:end], end):
                ways[end] = [*ways.get(end, []), *([*way, piece] for way in ways[start])][:2]
    return ways.get(len(word), [])


def loosely(name: str) -> str:
    """Return what is left of a name without its underscores, and with one form of each Greek letter."""
    return _VARIANT.sub("", spelled(name)).replace("_", "")


class Spellings:
    """The user's names, found by their closest spelling: \\tau_{1} finds tau1 or τ_1."""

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
