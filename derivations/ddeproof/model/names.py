"""Names: their normal form, and those that have a fixed meaning."""

import unicodedata

from ddeproof import limits
from ddeproof.model.tree import FUNCTIONS, KINKS

PRIMES = {**dict.fromkeys("'′’‘´`ʹʼʹ＇", 1), **dict.fromkeys('"″”ʺ', 2), "‴": 3, "⁗": 4}
FUNCTION_NAMES = {**{name: name for name in FUNCTIONS}, "ln": "log", "arctan": "atan"}
KINK_NAMES = {**{name: name for name in KINKS}, "sgn": "sign", "heaviside": "step", "heav": "step"}
CALLED_NAMES = FUNCTION_NAMES | KINK_NAMES
RESERVED = frozenset({"t", "pi", "π", "integral", *FUNCTION_NAMES})

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varsigma sigma "
    "tau upsilon phi chi psi omega"
)
GREEK = {chr(ord("α") + offset): name for offset, name in enumerate(_GREEK_NAMES.split())}
GREEK |= {letter.upper(): name.capitalize() for letter, name in GREEK.items() if letter != "ς"}

_SPELLED = str.maketrans(GREEK)
_PLAIN_PRIMES = {ord(mark): "'" * count for mark, count in PRIMES.items()}


def spelled(name: str) -> str:
    """Return the name with its Greek letters spelled out."""
    return name.translate(_SPELLED)


def normal_name(text: str) -> str:
    """Return the name as the equations know it: trimmed, in Unicode's form NFKC, with plain primes."""
    name = text.strip().translate(_PLAIN_PRIMES)
    # Normalising takes quadratic time on a long run of accents, and so long a name is refused anyway.
    return unicodedata.normalize("NFKC", name) if len(name) <= 4 * limits.NAME_LENGTH else name
