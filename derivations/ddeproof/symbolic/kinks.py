"""Functions with a kink as SymPy functions, whose derivatives hold away from it."""

from collections.abc import Callable

import sympy


def _function(name: str, *slopes: Callable[..., sympy.Expr]) -> type[sympy.Function]:
    """SymPy's own Abs, Max and Heaviside would bring in real parts and Dirac's δ."""
    return type(name, (sympy.Function,), {"fdiff": lambda self, k=1: slopes[k - 1](*self.args)})


_SIGN = _function("sign", lambda u: sympy.S.Zero)
_STEP = _function("step", lambda u: sympy.S.Zero)

KINKS = {
    "sign": _SIGN,
    "step": _STEP,
    "abs": _function("abs", _SIGN),
    "max": _function("max", lambda u, v: _STEP(u - v), lambda u, v: _STEP(v - u)),
    "min": _function("min", lambda u, v: _STEP(v - u), lambda u, v: _STEP(u - v)),
}
