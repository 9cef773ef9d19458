"""Trees as formulas of a target. Brackets settle all that the targets read differently."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ddeproof.arithmetic.decimals import as_fraction
from ddeproof.exports.naming import Names
from ddeproof.model.tree import Binary, Call, Delayed, Dummy, Expr, Integral, Negation, Number, Parameter, Pi

_SUM, _PRODUCT, _SIGNED, _POWER, _ATOM = range(5)
_LEVELS = {"add": _SUM, "sub": _SUM, "mul": _PRODUCT, "div": _PRODUCT, "pow": _POWER}


@dataclass(frozen=True)
class Code(Parameter):
    """A leaf whose `name` is already a name or a call of the target."""


@dataclass(frozen=True)
class Syntax:
    """`calls` has a pattern for each function that is not written as `prefix`, its name and its arguments."""

    operators: Mapping[str, str]
    calls: Mapping[str, str] = field(default_factory=dict)
    prefix: str = ""
    comma: str = ", "
    point_zero: bool = False

    def number(self, value: float) -> str:
        """Return the shortest decimal that reads back as this double."""
        return repr(value) if self.point_zero else repr(value).removesuffix(".0")


def formula(tree: Expr, syntax: Syntax, names: Names) -> str:
    def part(operand: Expr, level: int, *, leading: bool = False) -> str:
        written = formula(operand, syntax, names)
        needs_brackets = _level(operand) < level or (written.startswith("-") and not leading)
        return f"({written})" if needs_brackets else written

    def call(function: str, *arguments: Expr) -> str:
        pattern = syntax.calls.get(function, f"{syntax.prefix}{function}({{}})")
        return pattern.format(syntax.comma.join([formula(argument, syntax, names) for argument in arguments]))

    match tree:
        case Number(value):
            return syntax.number(float(as_fraction(value)))
        case Pi():
            return f"{syntax.prefix}pi"
        case Code(name):
            return name
        case Parameter(name):
            return names.own[name]
        case Dummy():
            return names.dummy
        case Negation(operand):
            return "-" + part(operand, _ATOM)
        case Call(function, argument):
            return call(function, argument)
        case Binary("min" | "max" as function, left, right):
            return call(function, left, right)
        case Binary("pow", base, exponent):
            return part(base, _ATOM) + syntax.operators["pow"] + part(exponent, _ATOM)
        case Binary(operator, left, right):
            level = _LEVELS[operator]
            return part(left, level, leading=True) + syntax.operators[operator] + part(right, level + 1)
    return names.of(tree)


def weights_call(
    probe: Delayed | Integral, names: Names, syntax: Syntax, on_arrays: Syntax, function: str
) -> str:
    """Return the call that gives a probe's weights. `function` is the pattern of a nameless function."""
    if isinstance(probe, Delayed):
        return f"weights_at({formula(probe.delay, syntax, names)}, span)"
    kernel = function.format(names.dummy, formula(probe.kernel, on_arrays, names))
    lower, upper = (formula(limit, syntax, names) for limit in (probe.lower, probe.upper))
    return f"weights_of_integral({kernel}, {lower}, {upper}, span)"


def _level(tree: Expr) -> int:
    if isinstance(tree, Binary):
        return _LEVELS.get(tree.operator, _ATOM)
    return _SIGNED if isinstance(tree, Negation) else _ATOM
