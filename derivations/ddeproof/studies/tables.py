"""The rows of a study as CSV, as text and as HTML. Every bound that is shortened is rounded outward."""

import csv
import html
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from textwrap import fill
from typing import Any, TextIO

from ddeproof.arithmetic.decimals import nearest, text
from ddeproof.results.enclosure import Enclosure
from ddeproof.studies.rows import Row

_DIGITS = 5
_WIDTH = 100
_MOST_SHOWN = 200
_ENDS_SHOWN = 10
_SIDES = ("lower", "upper")
_BEFORE_BOUNDS = ("n", "status", "verified", "unstable_dimension", "ode_unstable_dimension", "scale")
_AFTER_BOUNDS = ("branch", "certificate", "reason", "message")


@dataclass(frozen=True)
class Table:
    """Paragraphs of plain text, and the rows that are shown below them."""

    paragraphs: list[str]
    rows: Sequence[Row]


def place(row: Row) -> str:
    return ", ".join([*(f"{name} = {text(value)}" for name, value in row.parameters.items()), f"n = {row.n}"])


def write_csv(rows: Sequence[Row], file: TextIO) -> None:
    bounded = ["distance", "eigenvalue_error"]
    if any(row.distance_at_nodes for row in rows):
        bounded.append("distance_at_nodes")
    variables = list(next((row.equilibrium for row in rows if row.equilibrium), {}))
    bounds = [
        f"{name}_{side}" for name in (*bounded, *(f"equilibrium_{x}" for x in variables)) for side in _SIDES
    ]
    columns = [*_BEFORE_BOUNDS, *bounds, *_AFTER_BOUNDS]
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow([*(_parameter_heading(name, columns) for name in rows[0].parameters), *columns])
    for row in rows:
        entries = row.to_dict()
        pairs = [*map(entries.get, bounded), *map(entries.get("equilibrium", {}).get, variables)]
        writer.writerow(
            [
                *entries["parameters"].values(),
                *(_inert(entries.get(key, "")) for key in _BEFORE_BOUNDS),
                *(end for pair in pairs for end in pair or ("", "")),
                *(_inert(entries.get(key, "")) for key in _AFTER_BOUNDS),
            ]
        )


def _parameter_heading(name: str, taken: Sequence[str]) -> str:
    return f"{name} (parameter)" if name in taken else name


def _inert(value: Any) -> str:
    """Return one line that a spreadsheet does not take for a formula."""
    line = str(value).lower() if isinstance(value, bool) else " ".join(str(value).split())
    return f"'{line}" if line.startswith(("=", "+", "-", "@")) else line


def as_text(table: Table) -> str:
    cells = _cells(table.rows)
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    grid = "\n".join(("    " + "   ".join(map(str.ljust, line, widths))).rstrip() for line in cells)
    prose = [
        words if "\n" in words else fill(words, _WIDTH) for words in (*table.paragraphs, *_notes(table.rows))
    ]
    prose.insert(len(table.paragraphs), grid)
    return "\n\n".join(prose)


def as_html(table: Table) -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    def prose(paragraphs: Sequence[str]) -> str:
        return "".join(f'<p style="white-space: pre-wrap">{html.escape(words)}</p>' for words in paragraphs)

    heading, *lines = _cells(table.rows)
    body = "".join(line(cells, "td") for cells in lines)
    grid = f"<table><thead>{line(heading, 'th')}</thead><tbody>{body}</tbody></table>"
    return prose(table.paragraphs) + grid + prose(_notes(table.rows))


def _notes(rows: Sequence[Row]) -> list[str]:
    """Explain each kind of failure by the last row that has it."""
    examples = {row.reason: row for row in rows if row.reason}
    return [f"Not proved at {place(row)}: {row.message}" for row in examples.values()]


def _cells(rows: Sequence[Row]) -> list[list[str]]:
    """Return the headings and the lines, without the columns that would say nothing."""
    columns: dict[str, Callable[[Row], str]] = {"n": lambda row: str(row.n), "unstable roots": _dimensions}
    if len({row.equilibrium and tuple(row.equilibrium.values()) for row in rows} - {None}) > 1:
        columns["equilibrium near"] = _equilibrium
    if len({row.branch for row in rows} - {None}) > 1:
        columns["branch"] = lambda row: str(row.branch or "")
    if len({row.scale for row in rows} - {None}) > 1:
        columns["scale"] = lambda row: text(row.scale) if row.scale else ""
    columns["distance"] = _distance
    if any(row.distance_at_nodes for row in rows):
        columns["distance at the nodes"] = lambda row: _bounds(row.distance_at_nodes)
    if any(row.eigenvalue_error for row in rows):
        columns["eigenvalue error"] = lambda row: _bounds(row.eigenvalue_error)
    heading = [*(_parameter_heading(name, list(columns)) for name in rows[0].parameters), *columns]
    shown = rows if len(rows) <= _MOST_SHOWN else [*rows[:_ENDS_SHOWN], *rows[-_ENDS_SHOWN:]]
    lines = [
        [*map(text, row.parameters.values()), *(cell(row) for cell in columns.values())] for row in shown
    ]
    if len(shown) < len(rows):
        lines.insert(_ENDS_SHOWN, ["..."] * len(heading))
    return [heading, *lines]


def _dimensions(row: Row) -> str:
    dde, ode = row.unstable_dimension, row.ode_unstable_dimension
    return "" if dde is None else str(dde) if dde == ode else f"{dde} (ODE {ode})"


def _distance(row: Row) -> str:
    return f"failed: {row.reason}" if row.reason else _bounds(row.distance) or "stable"


def _equilibrium(row: Row) -> str:
    shown = [text(nearest(value.lower, _DIGITS)) for value in (row.equilibrium or {}).values()]
    return ", ".join([*shown[:2], "..."] if len(shown) > 2 else shown)


def _bounds(value: Enclosure | None) -> str:
    return str(value.rounded(_DIGITS)) if value else ""
