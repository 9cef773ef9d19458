"""Names: their normal form, which are legal, and what an unknown one may have meant."""

import unicodedata
from collections.abc import Collection

from ddeproof import limits
from ddeproof.model.places import Place, shown
from ddeproof.model.tree import FUNCTIONS

PRIMES = {**dict.fromkeys("'′’‘´`ʹʼʹ＇", 1), **dict.fromkeys('"″”ʺ', 2), "‴": 3, "⁗": 4}
FUNCTION_NAMES = {**{name: name for name in FUNCTIONS}, "ln": "log", "arctan": "atan"}
RESERVED = frozenset({"t", "pi", "π", "integral", *FUNCTION_NAMES})

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varsigma sigma "
    "tau upsilon phi chi psi omega"
)
GREEK = {chr(ord("α") + offset): name for offset, name in enumerate(_GREEK_NAMES.split())}
GREEK |= {letter.upper(): name.capitalize() for letter, name in GREEK.items() if letter != "ς"}

_PLAIN_PRIMES = {ord(mark): "'" * count for mark, count in PRIMES.items()}


def normal_name(text: str) -> str:
    """Return the name as the equations know it: trimmed, in Unicode's form NFKC, with plain primes."""
    name = text.strip().translate(_PLAIN_PRIMES)
    # Normalising takes quadratic time on a long run of accents, and so long a name is refused anyway.
    return unicodedata.normalize("NFKC", name) if len(name) <= 4 * limits.NAME_LENGTH else name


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
