"""The tables of a report. Every bound is rounded outward, in exact arithmetic."""

from collections.abc import Iterator
from fractions import Fraction

from ddeproof.arithmetic.decimals import round_up
from ddeproof.reports.page import Page, Table
from ddeproof.results.enclosure import Enclosure, read_enclosure
from ddeproof.results.proof import Proof

DIGITS = 16
_TAIL_DIGITS = 4
_MOST_DEGREES = 10
_BOUNDS = ("lower bound", "upper bound")


def has_exact_equilibrium(proof: Proof) -> bool:
    return all(value.lower == value.upper for value in proof.equilibrium.values())


def tables(proof: Proof, page: Page) -> Iterator[Table]:
    if not has_exact_equilibrium(proof):
        rows = [(page.name(name), *_ends(value, page)) for name, value in proof.equilibrium.items()]
        yield Table(page.letters.sentence(r"The equilibrium $\bar{x}$."), ("variable", *_BOUNDS), rows)
    if proof.dde.eigenvalues or proof.ode.eigenvalues:
        yield _roots(proof, page)
    if proof._stored.kind == "manifolds":
        yield _tails(proof, page)
        yield _degrees(proof, page)
    if proof._stored.kind == "published":
        yield _radii(proof, page)


def _ends(value: Enclosure, page: Page) -> tuple[str, str]:
    rounded = value.rounded(DIGITS)
    return page.number(rounded.lower), page.number(rounded.upper)


def _roots(proof: Proof, page: Page) -> Table:
    say, rows, remarks = page.letters.sentence, [], []
    for side, manifold, prefix in (("DDE", proof.dde, ""), ("ODE", proof.ode, "n,")):
        for k, root in enumerate(manifold.eigenvalues, 1):
            symbol = page.letters.formula(rf"\lambda_{{{prefix}{k}}}")
            if root.im.lower > 0:
                rows.append((side, rf"$\mathrm{{Re}}({symbol})$", *_ends(root.re, page)))
                rows.append((side, rf"$\mathrm{{Im}}({symbol})$", *_ends(root.im, page)))
                remarks = ["A root that is not listed is the conjugate of the one before it."]
            elif not root.im.lower:
                rows.append((side, f"${symbol}$ (real)", *_ends(root.re, page)))
    return Table(say(" ".join(["The unstable roots.", *remarks])), ("equation", "quantity", *_BOUNDS), rows)


def _tails(proof: Proof, page: Page) -> Table:
    caption = page.letters.sentence(
        r"Upper bounds of the tails: each component's sum of moduli over $\lvert\beta\rvert > @order$.",
        order=proof.order,
    )
    tails = proof.dde.tail, proof.ode.tail
    rows = [
        (page.name(name), *(page.number(round_up(tail[name], _TAIL_DIGITS)) for tail in tails))
        for name in tails[0]
    ]
    return Table(caption, ("variable", "DDE", "ODE"), rows)


def _degrees(proof: Proof, page: Page) -> Table:
    caption = page.letters.sentence(r"The shares of the lowest degrees in $\delta$.")
    shares = map(read_enclosure, proof._stored["distance"]["by_degree"][:_MOST_DEGREES])
    rows = [(str(degree), *_ends(share, page)) for degree, share in enumerate(shares, 1)]
    return Table(caption, (page.letters.sentence(r"$\lvert\beta\rvert$"), *_BOUNDS), rows)


def _radii(proof: Proof, page: Page) -> Table:
    say = page.letters.sentence
    caption = say("The bounds in the radii polynomial $Z_2 r^2 - (1 - Z_0 - Z_1) r + Y_0$, and the radius.")
    stages = [proof._stored[f"radii-{side}"] for side in ("dde", "ode")]
    rows = [
        (say(symbol), *(page.number(round_up(Fraction(stage[key]), DIGITS)) for stage in stages))
        for key, symbol in (
            ("Y0", "$Y_0$"),
            ("Z0", "$Z_0$"),
            ("Z1", "$Z_1$"),
            ("Z2", "$Z_2$"),
            ("radius", "$r$"),
        )
    ]
    return Table(caption, ("quantity", "DDE", "ODE"), rows)
