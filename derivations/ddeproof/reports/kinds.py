"""The contents of the report of each kind of certificate, from that kind's reader."""

from collections.abc import Callable
from typing import Any

from ddeproof.reports.manifolds import manifolds_contents, published_contents
from ddeproof.reports.orbit import orbit_contents
from ddeproof.reports.page import Page
from ddeproof.reports.spectrum import spectrum_contents
from ddeproof.reports.stability import stability_contents
from ddeproof.reports.theorem import Contents

CONTENTS: dict[str, Callable[[Any, Page], Contents]] = {
    "spectrum": spectrum_contents,
    "manifolds": manifolds_contents,
    "published": published_contents,
    "stability": stability_contents,
    "orbit": orbit_contents,
}
