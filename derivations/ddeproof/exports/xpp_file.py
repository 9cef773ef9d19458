"""The lines of an XPPAUT file, kept within what version 6.11 can hold. It passes most limits in silence."""

from collections.abc import Callable, Iterable
from typing import TypeAlias

from ddeproof.exports.formulas import Code, Syntax, formula
from ddeproof.exports.header import comment
from ddeproof.exports.naming import Names
from ddeproof.model.tree import Expr, operands, with_operands

SYNTAX = Syntax(
    {"add": "+", "sub": "-", "mul": "*", "div": "/", "pow": "^"},
    {"log": "ln({})", "step": "heav({})"},
    comma=",",
)

# Parameters count as constants, derived ones too. Quantities are the unknowns and the fixed quantities.
_LIMITS = {"parameters": 294, "functions": 50, "unknowns and fixed quantities": 1948, "lines": 5000}
_DERIVED = 200
# A line has about 1,024 characters. A function or a derived parameter has 256 words, of which a number takes
# three. A formula of this many nodes stays below both.
_NODES = 48
LINE_LENGTH = 900

# Gives a formula a line of its own, under a name like the first argument, and returns what stands for it.
Define: TypeAlias = Callable[[str, str], str]


class TooMany(Exception):
    """The message names the limit."""


class XppFile:
    def __init__(self, names: Names) -> None:
        self.names = names
        self.lines: list[str] = []
        self._counts = dict.fromkeys(_LIMITS, 0)
        self._derived = 0
        self._parts = 0

    def add(self, line: str, counts_as: str | None = None) -> None:
        self.lines.append(line)
        for kind in filter(None, ("lines", counts_as)):
            self._counts[kind] += 1
            if self._counts[kind] > _LIMITS[kind]:
                raise TooMany(f"{_LIMITS[kind]:,} {kind}")

    def section(self, title: str) -> None:
        for line in ("", *comment([title], "#")):
            self.add(line)

    def quantity(self, name: str, text: str) -> str:
        self.add(f"{name}={text}", "unknowns and fixed quantities")
        return name

    def constant(self, name: str, text: str) -> str:
        """Define a derived parameter or, once there are no more, a quantity that each step computes anew."""
        if self._derived == _DERIVED or self._counts["parameters"] == _LIMITS["parameters"]:
            return self.quantity(name, text)
        self._derived += 1
        self.add(f"!{name}={text}", "parameters")
        return name

    def kernel(self, name: str, text: str) -> str:
        call = f"{name}({self.names.dummy})"
        self.add(f"{call}={text}", "functions")
        return call

    def new_part(self) -> str:
        self._parts += 1
        return self.names.take(f"part{self._parts}")

    def formula(self, tree: Expr, define: Define) -> str:
        """Return a formula that fits a line, after `define` has taken the parts that do not."""
        return formula(self._shortened(tree, define)[0], SYNTAX, self.names)

    def _shortened(self, tree: Expr, define: Define) -> tuple[Expr, int]:
        parts = [self._shortened(operand, define) for operand in operands(tree)]
        while (size := 1 + sum(nodes for _, nodes in parts)) > _NODES:
            k = max(range(len(parts)), key=lambda k: parts[k][1])
            parts[k] = Code(define(self.new_part(), formula(parts[k][0], SYNTAX, self.names))), 1
        return with_operands(tree, [part for part, _ in parts]), size

    def sum(self, signed_terms: Iterable[str]) -> str:
        """Return a sum that fits a line, after quantities have taken the terms that do not."""
        total = ""
        for term in signed_terms:
            if len(total) + len(term) > LINE_LENGTH:
                total = self.quantity(self.new_part(), total.removeprefix("+"))
            total += term
        return total.removeprefix("+")
