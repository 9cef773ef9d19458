"""The size of the coefficients, and of their differences, against the degree.

Sizes may lie far outside the range of floats, so their logarithms are taken from the certificate's integers.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ddeproof.certificate.documents import Document
from ddeproof.figures.canvas import BLUE, GREEN, ORANGE, new_figure
from ddeproof.results.enclosure import read_enclosure
from ddeproof.results.proof import Proof

Sizes = dict[int, float]

_MOST_MARKERS = 42


def draw_decay(proof: Proof) -> Figure:
    figure = new_figure(5.0, 3.6)
    axes = figure.subplots()
    order, stored = proof.order or 1, proof._stored
    circles = {"marker": "o", "markersize": 5.5, "color": BLUE, "markerfacecolor": "none"}
    if stored.kind == "published" and proof.distance:
        curves = [_centre_sizes(stored["centre"])]
        _draw(axes, curves[0], r"$\Vert \hat{x}_\beta \Vert$, the centre of both sides", circles)
        label = r"upper bound of $\Sigma\, \Vert p_\beta - p_{n,\beta} \Vert$ over all degrees"
        axes.axhline(_log10(proof.distance.upper), color=GREEN, linestyle="--", linewidth=1, label=label)
    else:
        curves = [_sizes(stored[f"manifold-{side}"]["coefficients"]) for side in ("dde", "ode")]
        curves.append(_differences(stored["distance"]["by_degree"]))
        crosses = {"marker": "x", "markersize": 3.5, "color": ORANGE}
        squares = {"marker": "s", "markersize": 3, "color": GREEN, "zorder": 1.9}
        _draw(axes, curves[0], r"$\Vert p_\beta \Vert$, DDE", circles)
        _draw(axes, curves[1], rf"$\Vert p_{{n,\beta}} \Vert$, ODE with $n$ = {proof.n}", crosses)
        _draw(axes, curves[2], r"$\Vert p_\beta - p_{n,\beta} \Vert$", squares)
    # For one variable, the difference at degree 1 is 0 by construction.
    if any(k not in curve for curve in curves for k in range(2, order + 1)):
        axes.set_title("Sums that cannot be told from 0 are left out", fontsize=8, loc="right")
    low, high = axes.get_ylim()
    axes.set(xlabel="degree $k$", ylabel=r"sum over $|\beta| = k$", xlim=(0, order * 1.02 + 0.5))
    axes.set_ylim(math.floor(low), math.ceil(high))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 4, 5, 10]))
    axes.yaxis.set_major_formatter(lambda exponent, _: f"$10^{{{round(exponent)}}}$")
    axes.grid(color="#E5E5E5", linewidth=0.5)
    if axes.lines:
        axes.legend(fontsize=9, edgecolor="none", framealpha=0.9)
    return figure


def _draw(axes: Axes, sizes: Sizes, label: str, style: dict[str, Any]) -> None:
    if sizes:
        style = style | {"markevery": math.ceil(len(sizes) / _MOST_MARKERS), "linewidth": 0.6}
        axes.plot(list(sizes), list(sizes.values()), markeredgewidth=0.9, label=label, **style)


def _log10(value: Fraction) -> float:
    return math.log10(value.numerator) - math.log10(value.denominator)


def _norm(re: Sequence[str], im: Sequence[str], exponent: int) -> Fraction:
    extra = 32  # Bits that keep the integer square root accurate for small entries.
    moduli = (math.isqrt((int(x) ** 2 + int(y) ** 2) << 2 * extra) for x, y in zip(re, im, strict=True))
    return sum(moduli) * Fraction(2) ** (exponent - extra)


def _sizes(coefficients: Sequence[Sequence[Document]]) -> Sizes:
    sizes = {}
    for degree, blocks in enumerate(zip(*coefficients, strict=True), 1):
        norm = sum((_norm(block["re"], block["im"], block["exponent"]) for block in blocks), Fraction(0))
        if norm > 3 * sum(int(block["radius"]) * Fraction(2) ** block["exponent"] for block in blocks):
            sizes[degree] = _log10(norm)
    return sizes


def _centre_sizes(centre: Document) -> Sizes:
    sizes = {}
    for degree in range(1, centre["order"] + 1):
        start = degree * (degree + 1) // 2
        entries = slice(start, start + degree + 1)
        if norm := _norm(centre["re"][entries], centre["im"][entries], centre["exponent"]):
            sizes[degree] = _log10(norm)
    return sizes


def _differences(by_degree: Sequence[Sequence[str]]) -> Sizes:
    """Take the verified enclosures: in floats, the two sides' coefficients would cancel."""
    shares = enumerate(map(read_enclosure, by_degree), 1)
    return {k: _log10((x.lower + x.upper) / 2) for k, x in shares if x.upper < 2 * x.lower}
