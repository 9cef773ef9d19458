"""Trees as plain text, which reads back to the same tree, and as LaTeX."""

import re
import unicodedata
from decimal import Decimal
from enum import IntEnum

from gmpy2 import mpq

from ddeproof.model.names import GREEK
from ddeproof.model.tree import (
    Binary,
    Call,
    Delayed,
    Dummy,
    Expr,
    Integral,
    Negation,
    Number,
    Parameter,
    Pi,
    Present,
    System,
)

_SHORT = 40
_PADDING_ZEROS = 8
_ONE = Number(mpq(1))

# TeX has no commands for the Greek letters that look like Latin ones.
_LATIN_LOOKING = "Alpha Beta Epsilon Zeta Eta Iota Kappa Mu Nu Omicron Rho Tau Chi omicron"
_TEX_LETTERS = {name: f"\\{name}" for name in GREEK.values() if name not in _LATIN_LOOKING.split()}
_TEX_LETTERS |= {name: f"\\{name}" for name in ("varepsilon", "vartheta", "varphi", "varrho", "ell")}
_TEX_LETTERS |= {letter: _TEX_LETTERS[name] for letter, name in GREEK.items() if name in _TEX_LETTERS}
_TEX_LETTERS |= {"ε": r"\varepsilon", "φ": r"\varphi"}
_TEX_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030c",
        ("grave", "acute", "hat", "tilde", "bar", "breve", "dot", "ddot", "mathring", "check"),
        strict=True,
    )
)


class _Level(IntEnum):
    """How tightly an expression binds."""

    SUM = 0
    PRODUCT = 1
    SIGNED = 2
    POWER = 3
    ATOM = 4


def _digits(integer: int) -> str:
    # str refuses an integer of more than 4300 digits.
    return f"{Decimal(int(integer)):f}"


def _decimal(value: mpq) -> tuple[str, int] | None:
    """Return the digits d and the exponent k of |value| = d · 10^k, if the decimal is finite."""
    places = value.denominator.bit_length()
    scaled, remainder = divmod(abs(value.numerator) * 10**places, value.denominator)
    if remainder:
        return None
    digits = _digits(scaled)
    significant = digits.rstrip("0")
    return (significant, len(digits) - len(significant) - places) if scaled else ("0", 0)


def _positional(digits: str, exponent: int) -> str:
    if exponent >= 0:
        return digits + "0" * exponent
    padded = digits.rjust(1 - exponent, "0")
    return f"{padded[:exponent]}.{padded[exponent:]}"


def number_text(value: mpq) -> str:
    """Return the exact value: a decimal where that is finite and short, otherwise a fraction."""
    fraction = f"{_digits(value.numerator)}/{_digits(value.denominator)}"
    decimal = _decimal(value)
    if decimal is None or len(decimal[0]) > max(_SHORT, len(fraction)):
        return fraction
    digits, exponent = decimal
    sign = "-" if value < 0 else ""
    if exponent > _PADDING_ZEROS or exponent + len(digits) < -_PADDING_ZEROS:
        return f"{sign}{_positional(digits, 1 - len(digits))}e{exponent + len(digits) - 1}"
    return sign + _positional(digits, exponent)


def _level(tree: Expr) -> _Level:
    match tree:
        case Binary("add" | "sub"):
            return _Level.SUM
        case Binary("mul" | "div"):
            return _Level.PRODUCT
        case Binary("pow"):
            return _Level.POWER
        case Negation():
            return _Level.SIGNED
        case Number(value) if _decimal(value) is None:
            return _Level.PRODUCT
        case Number(value) if value < 0:
            return _Level.SIGNED
    return _Level.ATOM


def text(tree: Expr, dummy: str = "s") -> str:
    """Return the tree as it could be typed. `dummy` names the variable of a kernel."""
    return number_text(tree.value) if isinstance(tree, Number) else _text(tree, dummy)


def _text(tree: Expr, dummy: str) -> str:
    def part(operand: Expr, level: _Level, *, leading: bool = False) -> str:
        written = _text(operand, dummy)
        needs_brackets = _level(operand) < level or (written.startswith("-") and not leading)
        return f"({written})" if needs_brackets else written

    match tree:
        case Number(value):
            # Never 1e-9, which is ambiguous in a system that has a name e.
            decimal = _decimal(value)
            return "-" * (value < 0) + _positional(*decimal) if decimal else number_text(value)
        case Pi():
            return "pi"
        case Parameter(name) | Present(name):
            return name
        case Dummy():
            return dummy
        case Delayed(variable, delay):
            return f"{variable}(t - {part(delay, _Level.PRODUCT)})"
        case Integral(variable, name, kernel, lower, upper):
            value_at = Delayed(variable, Dummy())
            integrand = _text(value_at if kernel == _ONE else Binary("mul", kernel, value_at), name)
            return f"integral({integrand}, {name}, {_text(lower, name)}, {_text(upper, name)})"
        case Negation(operand):
            return "-" + part(operand, _Level.POWER)
        case Call(function, argument):
            return f"{function}({_text(argument, dummy)})"
        case Binary("min" | "max" as operator, left, right):
            return f"{operator}({_text(left, dummy)}, {_text(right, dummy)})"
        case Binary("pow", base, exponent):
            # x^1/2 would be refused as a likely slip.
            return f"{part(base, _Level.ATOM)}^{'(1)' if exponent == _ONE else part(exponent, _Level.ATOM)}"
        case Binary(operator, left, right):
            sign = {"add": " + ", "sub": " - ", "mul": "*", "div": "/"}[operator]
            level = _level(tree)
            return part(left, level, leading=True) + sign + part(right, _Level(level + 1))


def _in_chain(variable: str, system: System) -> bool:
    """Tell whether the variable comes from a higher-order equation, where x' is a name."""
    return variable.endswith("'") or f"{variable}'" in system.variables


def equation_lines(system: System) -> list[str]:
    """Return the equations as they were understood. With the same parameters they read back unchanged."""
    dt_is_a_name = "dt" in (*system.variables, *dict(system.parameters))
    chain = "({})'" if dt_is_a_name else "d/dt {}"
    return [
        (chain if _in_chain(variable, system) else "{}'").format(variable) + f" = {_text(tree, 's')}"
        for variable, tree in zip(system.variables, system.equations, strict=True)
    ]


def latex_name(name: str) -> str:
    """Return a name for math mode, in ASCII. It needs no package but amsmath."""
    bare = name.rstrip("'")
    primes = name[len(bare) :]
    indexed = re.fullmatch(r"([^_]+)_(.+)", bare) or re.fullmatch(r"([^_0-9]+)([0-9]+)", bare)
    if indexed:
        return f"{_latex_word(indexed[1])}_{{{_latex_word(indexed[2])}}}{primes}"
    return _latex_word(bare) + primes


def _latex_word(word: str) -> str:
    if word in _TEX_LETTERS:
        return _TEX_LETTERS[word]
    letters = "".join(map(_latex_letter, word))
    return letters if len(word) == 1 or word.isdecimal() else rf"\mathit{{{letters}}}"


def _latex_letter(letter: str) -> str:
    if letter.isascii() and letter.isalnum():
        return letter
    if letter == "_":
        return r"\_"
    if letter in _TEX_LETTERS:
        return f"{{{_TEX_LETTERS[letter]}}}"
    base, *accents = list(unicodedata.normalize("NFD", letter))
    if len(accents) == 1 and accents[0] in _TEX_ACCENTS:
        return f"\\{_TEX_ACCENTS[accents[0]]}{{{_latex_letter(base)}}}"
    # The standard fonts lack this letter, so it goes by its Unicode name: Zhe for Ж.
    named = re.fullmatch(r"(?:GREEK|CYRILLIC) (SMALL|CAPITAL) LETTER ([A-Z]+)", unicodedata.name(letter, ""))
    if named:
        return (
            rf"\langle\mathrm{{{named[2].lower() if named[1] == 'SMALL' else named[2].title()}}}\rangle{{}}"
        )
    return rf"\langle\mathrm{{U{ord(letter):04X}}}\rangle{{}}"


def _latex_number(value: mpq) -> str:
    sign, written = "-" * (value < 0), number_text(abs(value))
    if "/" in written:
        return sign + r"\frac{{{}}}{{{}}}".format(*written.split("/"))
    mantissa, _, exponent = written.partition("e")
    return sign + (rf"{mantissa} \cdot 10^{{{exponent}}}" if exponent else mantissa)


def latex(tree: Expr, dummy: str = "s") -> str:
    """Return the tree for math mode. `dummy` names the variable of a kernel."""

    def part(operand: Expr, level: _Level, *, leading: bool = False) -> str:
        written = latex(operand, dummy)
        compound = isinstance(operand, Integral) or (isinstance(operand, Number) and "\\" in written)
        own_level = _Level.PRODUCT if compound else _level(operand)
        if level < _Level.ATOM and isinstance(operand, Binary) and operand.operator == "div":
            own_level = _Level.POWER
        needs_brackets = own_level < level or (written.startswith("-") and not leading)
        return rf"\left({written}\right)" if needs_brackets else written

    match tree:
        case Number(value):
            return _latex_number(value)
        case Pi():
            return r"\pi"
        case Parameter(name):
            return latex_name(name)
        case Dummy():
            return latex_name(dummy)
        case Present(variable):
            return f"{latex_name(variable)}(t)"
        case Delayed(variable, delay):
            return f"{latex_name(variable)}(t - {part(delay, _Level.PRODUCT)})"
        case Integral(variable, name, kernel, lower, upper):
            value_at = Delayed(variable, Dummy())
            integrand = latex(value_at if kernel == _ONE else Binary("mul", kernel, value_at), name)
            return rf"\int_{{{latex(lower)}}}^{{{latex(upper)}}} {integrand} \,\mathrm{{d}}{latex_name(name)}"
        case Negation(operand):
            return "-" + part(operand, _Level.PRODUCT)
        case Call("sqrt", argument):
            return rf"\sqrt{{{latex(argument, dummy)}}}"
        case Call("abs", argument):
            return rf"\left|{latex(argument, dummy)}\right|"
        case Call("sign" | "step" as function, argument):
            return rf"\operatorname{{{function}}}\left({latex(argument, dummy)}\right)"
        case Binary("min" | "max" as operator, left, right):
            return rf"\{operator}\left({latex(left, dummy)}, {latex(right, dummy)}\right)"
        case Call(function, argument):
            return rf"\{'arctan' if function == 'atan' else function}\left({latex(argument, dummy)}\right)"
        case Binary("pow", base, exponent):
            return f"{{{part(base, _Level.ATOM)}}}^{{{latex(exponent, dummy)}}}"
        case Binary("div", numerator, denominator):
            return rf"\frac{{{latex(numerator, dummy)}}}{{{latex(denominator, dummy)}}}"
        case Binary("mul", left, right):
            factor = part(right, _Level.SIGNED)
            sign = r" \cdot " if re.match(r"\{*([0-9]|\\frac)", factor) else r" \, "
            return part(left, _Level.PRODUCT, leading=True) + sign + factor
        case Binary(operator, left, right):
            sign = " + " if operator == "add" else " - "
            return part(left, _Level.SUM, leading=True) + sign + part(right, _Level.PRODUCT)


def latex_equation_lines(system: System) -> list[str]:
    """Return each equation for math mode. Its only " = " separates the two sides."""
    lines = []
    for variable, tree in zip(system.variables, system.equations, strict=True):
        name = latex_name(variable)
        left = (
            rf"\frac{{\mathrm{{d}}}}{{\mathrm{{d}}t}} {name}" if _in_chain(variable, system) else f"{name}'"
        )
        lines.append(f"{left}(t) = {latex(tree)}")
    return lines
