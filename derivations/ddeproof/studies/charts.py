"""The figures of a sweep of ranges, and of a sweep of orbits. Nothing is proved between two rows."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from ddeproof.figures.canvas import BLUE, GREEN, GREY, ORANGE, new_figure, own_style, plain
from ddeproof.results.crossings import parts
from ddeproof.studies.drawing import (
    LEGEND,
    dot_size,
    draw_bounds,
    logarithmic,
    mark_failures,
    marked_if_unverified,
    short_number,
    symbol,
    whole_ticks,
)
from ddeproof.studies.rows import Row

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Line(NamedTuple):
    """The rows along the first parameter that varies, at the first values of the others and the largest n."""

    rows: list[Row]
    position: Callable[[Row], float]
    label: str
    caption: str


def _line(rows: Sequence[Row]) -> _Line:
    first = rows[0].parameters
    varying = [name for name in first if any(row.parameters[name] != first[name] for row in rows)]
    if not varying:
        return _Line(list(rows), lambda row: row.n, "$n$", "")
    name, held, n = varying[0], {other: first[other] for other in varying[1:]}, max(row.n for row in rows)
    chosen = [row for row in rows if row.n == n and held.items() <= row.parameters.items()]
    chosen.sort(key=lambda row: row.parameters[name])
    facts = [f"$n = {n}$", *(f"{symbol(other)} {short_number(x, '= ')}" for other, x in held.items())]
    return _Line(chosen, lambda row: float(row.parameters[name]), symbol(name), ", ".join(facts))


def _finished(figure: Figure, line: _Line) -> Figure:
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= zip(labels, handles, strict=True)
    figure.legend(entries.values(), entries, loc="outside upper center", ncols=3, **LEGEND)
    figure.supxlabel(line.caption, fontsize=9)
    figure.align_ylabels()
    return marked_if_unverified(figure, line.rows)


@own_style()
def stability_chart(rows: Sequence[Row]) -> Figure:
    """Draw each row as a horizontal line through the range, with the crossings of both sides on it."""
    line, figure = _line(rows), new_figure(5.5, 4.6)
    axes, size = figure.add_subplot(), dot_size(line.rows)
    name, ends = next((str(row.parameter), row.range) for row in rows if row.range)
    for row in line.rows:
        height = line.position(row)
        if not row.stretches:
            axes.plot(float(ends[1]), height, "x", color="black", ms=4.5, clip_on=False, label="not proved")
            continue
        for start, end, count in parts(row.stretches["dde"]):
            colour, width, label = (GREY, 0.5, "DDE unstable") if count else (GREEN, size / 1.5, "DDE stable")
            span = [float(start.upper), float(end.lower)]
            axes.plot(span, [height] * 2, color=colour, lw=width, solid_capstyle="butt", label=label)
        marks = (
            ([x.at for x in row.stretches["dde"].crossings], "o", BLUE, "DDE crossing"),
            ([x.at for x in row.stretches["ode"].crossings], "+", ORANGE, "ODE crossing"),
            (list(row.folds or ()), "s", "black", "fold"),
        )
        for places, marker, colour, label in marks:
            if places:
                style: dict[str, Any] = {
                    "color": colour,
                    "mfc": "white",
                    "ms": size + 1.5,
                    "mew": 0.9,
                    "label": label,
                }
                axes.plot(list(map(float, places)), [height] * len(places), marker, zorder=3, **style)
    axes.set(xlabel=symbol(name), ylabel=line.label, xlim=tuple(map(float, ends)))
    if not line.caption:
        whole_ticks(axes.yaxis)
    return _finished(figure, line)


@own_style()
def orbit_diagram(rows: Sequence[Row]) -> Figure:
    """Draw the extrema of the first variable, the period, and the distance."""
    line, figure = _line(rows), new_figure(5.5, 5.6)
    top, middle, bottom = figure.subplots(3, sharex=True, height_ratios=[1.5, 1, 1])
    variable = next(next(iter(row.minima)) for row in rows if row.minima)
    for row in line.rows:
        if row.period and row.minima and row.maxima and row.unstable_multipliers:
            count, place = row.unstable_multipliers["dde"], line.position(row)
            label = "stability not proved" if count is None else "unstable" if count else "stable"
            face = GREY if count is None else "white" if count else BLUE
            style = {"color": BLUE, "mfc": face, "ms": dot_size(line.rows), "mew": 0.8}
            extrema = [float(row.minima[variable]), float(row.maxima[variable])]
            top.plot([place] * 2, extrema, "o", label=f"DDE orbit, {label}", **style)
            middle.plot(place, float(row.period["dde"]), "o", **style)
    places = list(map(line.position, line.rows))
    draw_bounds(bottom, places, [row.distance for row in line.rows], color=ORANGE, marker="s")
    mark_failures(top, [line.position(row) for row in line.rows if row.reason])
    logarithmic(bottom, line.rows, "distance")
    top.set_ylabel(f"min and max of {plain(variable)}")
    middle.set_ylabel("period")
    bottom.set_xlabel(line.label)
    if not line.caption:
        whole_ticks(bottom.xaxis)
    return _finished(figure, line)
