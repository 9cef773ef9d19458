"""The frame of every report, and the parts that several kinds share. Every bound is rounded outward."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from ddeproof.model.tree import Integral, probes
from ddeproof.reports.page import Page
from ddeproof.results.enclosure import Enclosure
from ddeproof.results.readers.base import Reader
from ddeproof.results.wording import SHOWN_DIGITS
from ddeproof.version import __version__

BOUNDS = ("lower bound", "upper bound")
Row: TypeAlias = Sequence[str | Fraction | Enclosure]

_ODE = (
    r"Let $h$ be its @longest, $n = @n$, and $\theta_j = h(\cos(j\pi/n) - 1)/2$ for $j = 0, \dots, n$. The "
    r"pseudospectral ODE has one unknown state $y_j$ for each node $\theta_j$. With $Y$ the polynomial of "
    r"degree at most $n$ through the points $(\theta_j, y_j)$, the derivative of $y_0$ is the right-hand "
    r"side of the DDE at the history $Y$, and that of $y_j$ is $Y'(\theta_j)$ for $j \ge 1$."
)


class Table(NamedTuple):
    """An enclosure fills two cells, those under `BOUNDS`. A table without rows is left out."""

    caption: str
    heads: Sequence[str]
    rows: Sequence[Row]


class Contents(NamedTuple):
    """A kind's own share of a report, in the page's format.

    `notation` follows the definition of the ODE, `parts` are those of the theorem, and `credit` begins the
    sentence that ends "of Kepley and de Wolff".
    """

    parts: Sequence[str]
    tables: Sequence[Table]
    notation: str = ""
    credit: str = "The setting is that"


def write_report(reader: Reader, page: Page, contents: Contents) -> str:
    distributed = any(isinstance(probe, Integral) for probe in probes(reader.system))
    longest = "largest delay or upper limit of integration" if distributed else "longest delay"
    ode = page.letters.sentence(_ODE, longest=longest, n=reader.n)
    tables = (
        page.table(caption, heads, [list(_cells(row, page)) for row in rows])
        for caption, heads, rows in contents.tables
        if rows
    )
    return page.document(
        [
            f"Consider the delay differential equation (DDE)\n{page.equations()}",
            f"{ode} {contents.notation}".rstrip(),
            page.theorem(contents.parts),
            f"The proof is computer-assisted: the verifier of ddeproof {__version__} accepted its "
            f"certificate. {contents.credit} of Kepley and de Wolff (arXiv:2405.07727). All bounds are "
            "rounded outward, and all other numbers are exact.",
            *tables,
        ]
    )


def _cells(row: Row, page: Page) -> Iterator[str]:
    for entry in row:
        if isinstance(entry, Enclosure):
            rounded = entry.rounded(SHOWN_DIGITS)
            yield from (page.number(rounded.lower), page.number(rounded.upper))
        else:
            yield entry if isinstance(entry, str) else page.number(entry)


def by_name(values: Mapping[str, Enclosure], page: Page) -> list[Row]:
    return [(page.name(name), value) for name, value in values.items()]


def exact_point(values: Mapping[str, Enclosure], page: Page) -> str:
    """Write "x = 1, y = 2" for enclosures that are points."""
    return ", ".join(f"{page.name(name)} = {page.number(value.lower)}" for name, value in values.items())
