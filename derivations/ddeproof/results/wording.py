"""The pieces of which a theorem in plain words is made. Numbers are exact or rounded outward."""

import re
from collections.abc import Iterable
from fractions import Fraction
from textwrap import fill

from ddeproof.arithmetic import decimals
from ddeproof.results.enclosure import Enclosure

SHOWN_DIGITS = 16
BOUND_DIGITS = 4
_WIDTH = 100


def paragraph(text: str) -> str:
    """Wrap prose, but keep a flag on one line with its value, to be copied."""
    tied = re.sub(r"(?<!\S)(--?[a-z][a-z-]*) (?=\S*[0-9=])", "\\1\N{NO-BREAK SPACE}", text)
    return fill(tied, _WIDTH, break_on_hyphens=False).replace("\N{NO-BREAK SPACE}", " ")


def indented(lines: Iterable[str]) -> str:
    return "\n".join(f"    {line}" for line in lines)


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


def relation(value: Enclosure) -> str:
    """Return "= 2" or "in [1.9, 2.1]"."""
    if value.lower == value.upper:
        return f"= {decimals.text(value.lower)}"
    return f"in {value.rounded(SHOWN_DIGITS)}"


def upper_bound(bound: Fraction) -> str:
    return decimals.text(decimals.round_up(bound, BOUND_DIGITS))
