"""Figures of `converge` and `sweep`. They draw upper bounds, as open triangles where these are loose."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import groupby, pairwise
from typing import TYPE_CHECKING, Any

from ddeproof.arithmetic.decimals import nearest
from ddeproof.figures.canvas import BLUE, GREEN, GREY, ORANGE, new_figure, own_style, plain
from ddeproof.model.names import GREEK
from ddeproof.model.printing import latex_number
from ddeproof.results.enclosure import Enclosure
from ddeproof.studies.rows import Row

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LETTERS = {name: letter for letter, name in GREEK.items()}
_LEGEND: dict[str, Any] = {"frameon": False, "fontsize": 9, "handletextpad": 0.4, "columnspacing": 1.2}
_MOST_IN_LEGEND = 8


@own_style()
def convergence_figure(rows: Sequence[Row], scale: Fraction | None, tolerance: Fraction | None) -> Figure:
    figure = new_figure()
    axes, sizes = figure.add_subplot(), [row.n for row in rows]
    at_scale = f" at scale {_short(scale)}" if scale else ""
    for label, colour, marker, bounds in (
        (f"distance{at_scale}", BLUE, "o", [row.distance for row in rows]),
        ("distance at the nodes", GREEN, "D", [row.distance_at_nodes for row in rows]),
        ("eigenvalue error", ORANGE, "s", [row.eigenvalue_error for row in rows]),
    ):
        if any(bounds):
            _curve(axes, sizes, bounds, color=colour, marker=marker, label=label)
    if tolerance and scale:
        axes.axhline(_log(tolerance), color=GREY, ls="--", lw=0.8, label=f"tolerance {_short(tolerance)}")
    _mark_failures(axes, [row.n for row in rows if row.reason])
    _logarithmic(axes, rows, "proved bound")
    _whole_ticks(axes.xaxis)
    axes.set(xlabel="$n$", xlim=(sizes[0] - 0.8, sizes[-1] + 0.8))
    if axes.get_legend_handles_labels()[0]:
        axes.legend(**_LEGEND)
    return _marked(figure, rows)


@own_style()
def sweep_figure(rows: Sequence[Row]) -> Figure:
    """Draw curves for one varying parameter, and maps over the first two for more."""
    varying = [
        name for name, first in rows[0].parameters.items() if any(r.parameters[name] != first for r in rows)
    ]
    figure = _maps(rows, varying) if len(varying) > 1 else _curves(rows, varying[0] if varying else None)
    return _marked(figure, rows)


def _marked(figure: Figure, rows: Sequence[Row]) -> Figure:
    if any(row.equilibrium and not row.verified for row in rows):
        figure.supylabel("not checked by the verifier", fontsize=9, color=ORANGE)
    return figure


def _curves(rows: Sequence[Row], name: str | None) -> Figure:
    """Without a `name`, n is on the horizontal axis."""

    def position(row: Row) -> float:
        return float(row.parameters[name]) if name else row.n

    scales = {row.scale for row in rows if row.scale}
    heights = [1, 2.4, 1] if len(scales) > 1 else [1, 2.4]
    figure = new_figure(5.5, 1.25 * sum(heights))
    top, middle, *bottom = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    rows = sorted(rows, key=position)
    _dimensions(top, rows, position)
    sizes = sorted({row.n for row in rows}) if name else [None]
    for size, colour in zip(sizes, _colours(figure, middle, sizes), strict=True):
        own = [row for row in rows if size in (None, row.n)]
        label = f"$n = {size}$" if size and len(sizes) <= _MOST_IN_LEGEND else None
        # A line joins only what is comparable.
        for _, run in groupby(own, lambda row: (row.branch, row.scale, row.unstable_dimension)):
            if (part := list(run))[0].scale:
                _curve(
                    middle,
                    [*map(position, part)],
                    [r.distance for r in part],
                    color=colour,
                    marker="o",
                    label=label,
                )
                label = None
        for axes in bottom:
            axes.plot([*map(position, own)], [_log(r.scale) for r in own], "o", ms=_dot(own), color=colour)
    branches = dict.fromkeys((position(row), row.branch) for row in rows if row.branch)
    jumps = [(x + y) / 2 for (x, before), (y, after) in pairwise(branches) if before != after]
    for k, jump in enumerate(jumps):
        top.axvline(jump, color=GREY, ls=":", lw=0.9, label=None if k else "change of branch")
        middle.axvline(jump, color=GREY, ls=":", lw=0.9)
    _mark_failures(middle, [position(row) for row in rows if row.reason])
    _logarithmic(middle, rows, _distance_label(scales))
    for axes in bottom:
        _logarithmic(axes, rows, "scale")
    (bottom or [middle])[0].set_xlabel(_symbol(name) if name else "$n$")
    if not name:
        _whole_ticks(middle.xaxis)
    if handles := [*middle.get_legend_handles_labels()[0], *top.get_legend_handles_labels()[0]]:
        columns = len(handles) if len(handles) <= 5 else min(4, math.ceil(len(handles) / 2))
        figure.legend(handles=handles, loc="outside upper center", ncols=columns, **_LEGEND)
    figure.align_ylabels()
    return figure


def _dimensions(axes: Any, rows: Sequence[Row], position: Callable[[Row], float]) -> None:
    dde = sorted({(position(r), r.unstable_dimension) for r in rows if r.unstable_dimension is not None})
    ode = sorted(
        {
            (position(r), r.ode_unstable_dimension or 0)
            for r in rows
            if r.ode_unstable_dimension != r.unstable_dimension
        }
    )
    axes.plot([x for x, _ in dde], [d for _, d in dde], "o", ms=_dot(dde), color="black")
    if ode:
        axes.plot(*zip(*ode, strict=True), "+", ms=5, mew=0.8, color=ORANGE, label="the ODE's dimension")
    highest = max([1, *(dimension for _, dimension in dde + ode)])
    axes.set_ylabel("unstable\ndimension", linespacing=1)
    axes.set_ylim(-0.2 * highest, 1.2 * highest)
    _whole_ticks(axes.yaxis, 4)


def _colours(figure: Figure, axes: Any, sizes: Sequence[Any]) -> list[Any]:
    from matplotlib import colormaps
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import ListedColormap, Normalize

    if len(sizes) == 1:
        return [BLUE]
    shades = ListedColormap([colormaps["viridis"](k / 320) for k in range(256)])
    key = ScalarMappable(Normalize(sizes[0], sizes[-1]), shades)
    if len(sizes) > _MOST_IN_LEGEND:
        _whole_ticks(figure.colorbar(key, ax=axes, label="$n$").ax.yaxis)
    return [key.to_rgba(size) for size in sizes]


def _maps(rows: Sequence[Row], varying: Sequence[str]) -> Figure:
    from matplotlib import colormaps
    from matplotlib.colors import ListedColormap

    across, up, *others = varying
    held, n = {name: rows[0].parameters[name] for name in others}, max(row.n for row in rows)
    rows = [row for row in rows if row.n == n and held.items() <= row.parameters.items()]
    xs, ys = (sorted({row.parameters[name] for row in rows}) for name in (across, up))
    at = {(row.parameters[across], row.parameters[up]): row for row in rows}
    scales = {row.scale for row in rows if row.scale}
    panels: dict[str, Callable[[Row], float]] = {
        "unstable dimension": lambda row: (
            math.nan if row.unstable_dimension is None else row.unstable_dimension
        )
    }
    if scales:
        panels[_distance_label(scales)] = lambda row: _height(row.distance)
    if len(scales) > 1:
        panels["scale"] = lambda row: _log(row.scale)
    figure = new_figure(max(3.6, 1 + 2.2 * len(panels)), 3.7)
    (all_axes,) = figure.subplots(1, len(panels), sharey=True, squeeze=False)
    failed = [(float(x), float(y)) for (x, y), row in at.items() if row.reason]
    for k, (axes, (label, value)) in enumerate(zip(all_axes, panels.items(), strict=True)):
        values = [[value(at[x, y]) for x in xs] for y in ys]
        highest = max([1, *(row.unstable_dimension or 0 for row in rows)])
        steps = {
            "cmap": ListedColormap([colormaps["Blues"](0.2 + 0.8 * d / highest) for d in range(highest + 1)]),
            "vmin": -0.5,
            "vmax": highest + 0.5,
        }
        mesh = axes.pcolormesh(
            [*map(float, xs)],
            [*map(float, ys)],
            values,
            shading="nearest",
            rasterized=True,
            **({} if k else steps),
        )
        bar = figure.colorbar(mesh, ax=axes, location="top", label=label)
        if k:
            mesh.set_clim(math.floor(mesh.norm.vmin), math.floor(mesh.norm.vmax) + 1)
            _powers_of_ten(bar.ax.xaxis, 4)
        else:
            _whole_ticks(bar.ax.xaxis)
        if failed:
            size = min(4, 90 / max(len(xs), len(ys)))
            axes.plot(*zip(*failed, strict=True), "x", color=ORANGE, ms=size, mew=size / 5)
        axes.set_xlabel(_symbol(across))
    all_axes[0].set_ylabel(_symbol(up))
    facts = [", ".join([f"$n = {n}$", *(f"{_symbol(name)} {_short(x, '= ')}" for name, x in held.items())])]
    if failed:
        facts.append("×: not proved")
    if any(row.distance and not row.distance.upper for row in rows):
        facts.append("blank: stable, or distance 0")
    elif scales and any(not (row.reason or row.distance) for row in rows):
        facts.append("blank: stable")
    if len({row.branch for row in rows} - {None}) > 1:
        facts.append("on several branches")
    figure.supxlabel(";   ".join(facts), fontsize=9)
    return figure


def _curve(axes: Any, xs: Sequence[float], bounds: Sequence[Enclosure | None], **style: Any) -> None:
    """Draw upper bounds. One that may be twice the true value or more is a triangle."""
    heights = [_height(bound) for bound in bounds]
    loose = [k for k, bound in enumerate(bounds) if bound and 2 * bound.lower <= bound.upper]
    sharp = sorted(set(range(len(bounds))).difference(loose))
    axes.plot(xs, heights, lw=0.9, ms=_dot(xs), markevery=sharp, **style)
    if loose:
        is_first = "upper bound only" not in axes.get_legend_handles_labels()[1]
        axes.plot(
            xs, heights, "v", ms=_dot(xs) + 1, mew=0.8, mfc="white", color=style["color"], markevery=loose
        )
        if is_first:
            axes.plot([], [], "v", ms=4.5, mew=0.8, mfc="white", color="black", label="upper bound only")


def _mark_failures(axes: Any, positions: Sequence[float]) -> None:
    if xs := sorted(set(positions)):
        style = {"transform": axes.get_xaxis_transform(), "clip_on": False, "zorder": 3}
        axes.plot(xs, [1] * len(xs), "x", color="black", ms=4.5, mew=0.8, label="not proved", **style)


def _logarithmic(axes: Any, rows: Sequence[Row], label: str) -> None:
    """Label an axis that holds log₁₀ of the values, which may lie far outside the range of floats."""
    axes.set_ylabel(label)
    if not any(row.distance for row in rows):
        remark = "no row is proved" if all(row.reason for row in rows) else "each proved row is stable"
        axes.text(0.5, 0.5, remark, transform=axes.transAxes, ha="center", color=GREY)
        axes.set_yticks([])
        return
    low, high = axes.get_ylim()
    if high - low < 2:
        axes.set_ylim(math.floor(low), math.ceil(high))
    _powers_of_ten(axes.yaxis, "auto")
    axes.grid(color="0.9", lw=0.5)
    axes.set_axisbelow(True)


def _powers_of_ten(axis: Any, bins: int | str) -> None:
    _whole_ticks(axis, bins)
    low, high = axis.get_view_interval()
    if high - low <= 4:
        decades = range(math.floor(low), math.ceil(high))
        between = [decade + math.log10(k) for decade in decades for k in range(2, 10)]
        axis.set_ticks([tick for tick in between if low <= tick <= high], minor=True)
    axis.set_major_formatter(lambda exponent, _: f"$10^{{{round(exponent)}}}$")


def _whole_ticks(axis: Any, bins: Any = "auto") -> None:
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator(bins, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def _distance_label(scales: set[Fraction]) -> str:
    if len(scales) == 1:
        return f"distance at scale {_short(next(iter(scales)))}"
    return "distance at each point's scale" if scales else "distance"


def _dot(points: Sequence[object]) -> float:
    return 3.5 if len(points) <= 40 else 2


def _height(bound: Enclosure | None) -> float:
    return _log(bound.upper if bound else None)


def _log(value: Fraction | None) -> float:
    return math.log10(value.numerator) - math.log10(value.denominator) if value else math.nan


def _short(value: Fraction, relation: str = "") -> str:
    """Write a number as mathematics, after `relation` if it is exact and after ≈ if it is rounded."""
    near = nearest(value, 4)
    return f"{relation if near == value else '≈ '}${latex_number(near)}$"


def _symbol(name: str) -> str:
    letter = _LETTERS.get(name, name)
    is_letter = letter in GREEK or (len(letter) == 1 and letter.isascii() and letter.isalpha())
    return f"${letter}$" if is_letter else plain(name)
