"""Certificates of orbits, written by hand from closed forms.

With z = x + iy, the equation z′ = (growth + i·turn) z − cubic |z|² z + gain z(t − 1) has the orbits
z = A e^{iwt} on both sides. In the rotating frame the linearisation is constant, so the Floquet exponents are
the roots of a determinant of size 2.
"""

from fractions import Fraction

import mpmath

from support.forgery import delayed, in_format, num

BITS = 100


def exact(x):
    return Fraction(int(mpmath.nint(x * 2**BITS)), 2**BITS)


def around(x, room="1e-15"):
    return [str(exact(x) - Fraction(room)), str(exact(x) + Fraction(room))]


def multiplier(side, z):
    """Of x(t − 1), at n = 2."""
    return mpmath.exp(-z) if side == "dde" else (4 - z) / (4 + 3 * z + z * z)


def series(*coefficients):
    parts = {"re": mpmath.re, "im": mpmath.im}
    return {"exponent": -BITS} | {
        key: [str(int(exact(part(c)) * 2**BITS)) for c in coefficients] for key, part in parts.items()
    }


def line(abscissa, core, probes=3):
    """The probes are x(t), y(t) and x(t − 1), and may go on with y(t − 1)."""
    return {"abscissa": str(abscissa), "core": core, "multiplier_bounds": ["1", "1"] + ["1.4"] * (probes - 2)}


def equations(growth, turn, cubic, gain):
    x, y = ["var", "x"], ["var", "y"]
    rate = ["sub", num(growth), ["mul", num(cubic), ["add", ["mul", x, x], ["mul", y, y]]]]
    return [
        ["add", [sign, ["mul", rate, own], ["mul", num(turn), other]], ["mul", num(gain), delayed(own[1])]]
        for sign, own, other in (("sub", x, y), ("add", y, x))
    ]


@mpmath.workprec(2 * BITS)
def wave(side, growth, turn, cubic, gain, guess=None):
    """(w, A)."""
    growth, turn, cubic, gain = (mpmath.mpf(str(value)) for value in (growth, turn, cubic, gain))
    w = mpmath.findroot(lambda w: turn + gain * multiplier(side, 1j * w).imag - w, guess or turn)
    return w, mpmath.sqrt((growth + gain * multiplier(side, 1j * w).real) / cubic)


@mpmath.workprec(2 * BITS)
def orbit(w, amplitude, core):
    return {
        "precision": 64,
        "phase": "x",
        "frequency": str(exact(w)),
        "modes": 1,
        "coefficients": [series(0, amplitude / 2), series(0, amplitude / 2j)],
        "scales": ["1", "1"],
        "strip": "3",
        "reach": "0.001",
        "bound": "1e6",
        "samples": 48,
        "core": core,
        "multiplier_bounds": ["1", "1", "1.1", "1.1"],
        "radius": "1e-21",
        "period": around(2 * mpmath.pi / w),
        "minima": [around(-amplitude)] * 2,
        "maxima": [around(amplitude)] * 2,
    }


@mpmath.workprec(2 * BITS)
def wave_claim(growth="0.25", turn=2, cubic="0.25", gain="0.1", core=2, floquet=None, guesses=(None, None)):
    """The whole certificate. `floquet` is the claim of both sides."""
    model = growth, turn, cubic, gain
    (w, a), (v, b) = (wave(side, *model, guess) for side, guess in zip(("dde", "ode"), guesses, strict=True))
    stages = {
        "problem": {
            "kind": "orbit",
            "variables": ["x", "y"],
            "parameters": [],
            "equations": equations(*model),
        },
        "discretisation": {"n": 2, "node_polynomial": ["1", "3", "2"], "denominator": ["4", "3", "1"]},
        "orbit-dde": orbit(w, a, core),
        "orbit-ode": orbit(v, b, core),
        "floquet": {"dde": floquet, "ode": floquet},
        "distance": {
            "distance": [str(max(Fraction(end), 0)) for end in around(2 * abs(a - b))],
            "period_difference": around(2 * mpmath.pi * (1 / v - 1 / w)),
            "profile_bound": "2",
        },
    }
    return in_format(2, {name: {"stage": name} | content for name, content in stages.items()})
