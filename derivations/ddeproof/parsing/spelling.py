"""Which names are legal, and what an unknown one may have meant."""

from collections.abc import Collection

from ddeproof import limits
from ddeproof.model.names import GREEK, PRIMES, RESERVED
from ddeproof.parsing.places import Place, shown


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
        if _spelled(other) == _spelled(name):
            return f" Did you mean {shown(other)}? Names must be spelled alike, with the same case."
    if factors := _factors(name, known):
        return f" For a product, write {'*'.join(factors)}."
    close = get_close_matches(name, known, n=1, cutoff=0.7)
    return f" Did you mean {shown(close[0])}?" if close else ""


def _spelled(name: str) -> str:
    return "".join(GREEK.get(c, c) for c in name if c != "_").casefold()


def _factors(name: str, known: Collection[str]) -> list[str]:
    """Return known names that spell `name` when joined, if there are any."""
    spelling: dict[int, list[str]] = {0: []}
    for end in range(1, len(name) + 1):
        for start in list(spelling):
            if name[start:end] in known:
                spelling.setdefault(end, [*spelling[start], name[start:end]])
    return spelling.get(len(name), [])
