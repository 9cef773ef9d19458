"""The report's own letters, which give way to the user's: a parameter β is not also a multi-index."""

import re
from fractions import Fraction

from ddeproof.arithmetic import decimals
from ddeproof.model.printing import latex_name
from ddeproof.model.tree import Integral, System, probes

# Each group of the report's letters, with those that may stand in for them.
_SPARES = {"xyz": "wuvq", "nhjkpgr": "mqbcasuvw", "PEYZ": "QWUVMKLGH", "βλσθξδ": "νκηζμωχψργ", "Δ": "ΓΦΨΩ"}
_PLACEHOLDER = re.compile(r"@([a-z]+)")
_TOKEN = re.compile(r"@[a-z]+|\\mathrm\{\w+\}|\\[A-Za-z]+|[A-Za-z]")


def names_in(system: System) -> list[str]:
    """Return all of the user's names, each once and without primes."""
    dummies = [probe.dummy for probe in probes(system) if isinstance(probe, Integral)]
    names = [*system.variables, *dict(system.parameters), *dummies]
    return list(dict.fromkeys(name.rstrip("'") for name in names))


class Letters:
    def __init__(self, system: System) -> None:
        taken = {latex_name(name).partition("_")[0] for name in names_in(system)}
        if system.variables == ("x",) and sum(name[0] == "x" for name in names_in(system)) == 1:
            taken.remove("x")  # The report's x is the whole state, and here so is the user's.
        self._replacements: dict[str, str] = {}
        for own, spares in _SPARES.items():
            for letter in filter(taken.__contains__, map(latex_name, own)):
                free = (spare for spare in map(latex_name, spares) if spare not in taken)
                # No name is written with an underline.
                spare = next(free, rf"\underline{{{letter}}}")
                taken.add(spare)
                self._replacements[letter] = f"{{{spare}}}"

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


def latex_number(value: Fraction) -> str:
    """Write the number exactly, for math mode."""
    mantissa, _, exponent = decimals.text(value).partition("e")
    if not exponent:
        return mantissa
    return f"10^{{{exponent}}}" if mantissa == "1" else rf"{mantissa} \cdot 10^{{{exponent}}}"
