"""The report of the kind `spectrum`: parts 1 and 2 of docs/manifolds.md, "The theorem".

Rounding widens the certificate's boxes, so a report never says that a box holds only one equilibrium or root.
"""

from ddeproof.reports.page import Page, Table
from ddeproof.reports.theorem import BOUNDS, Contents, ends
from ddeproof.results.readers.spectrum import SpectrumReader
from ddeproof.results.wording import counted


def spectrum_contents(reader: SpectrumReader, page: Page) -> Contents:
    say, tables = page.letters.sentence, []
    if reader.is_exact:
        values = [f"{page.name(name)} = {page.number(x.lower)}" for name, x in reader.equilibrium.items()]
        which = say(r"the equilibrium $\bar{x}$ with @values", values=", ".join(values))
    else:
        which = say(r"a common equilibrium $\bar{x}$ within the tabulated bounds")
        rows = [(page.name(name), *ends(value, page)) for name, value in reader.equilibrium.items()]
        tables.append(Table(say(r"The equilibrium $\bar{x}$."), ("variable", *BOUNDS), rows))
    if any(reader.roots.values()):
        tables.append(_root_table(reader, page))
    equilibrium = f"The DDE and the ODE have {which}. The right-hand side is analytic there."
    return Contents([equilibrium, say(_roots(reader))], tables)


def _roots(reader: SpectrumReader) -> str:
    dde, ode = map(len, reader.roots.values())
    text = r"At $\bar{x}$, neither equation has a characteristic root on the imaginary axis"
    if not (dde or ode):
        return rf"{text} or to its right. So $\bar{{x}}$ is asymptotically stable for both."
    which = "root is simple and lies" if dde + ode == 1 else "roots are simple and lie"
    return (
        f"{text}. In the right half-plane, the DDE has {_listed(dde, '')}, "
        f"and the ODE has {_listed(ode, 'n,')}. The unstable {which} within the tabulated bounds."
    )


def _listed(count: int, prefix: str) -> str:
    if not count:
        return "no root"
    roots = [rf"\lambda_{{{prefix}{k}}}" for k in range(1, count + 1)]
    if count > 3:
        roots[1:-1] = [r"\dots"]
    return f"exactly {counted(count, 'root')}, ${', '.join(roots)}$"


def _root_table(reader: SpectrumReader, page: Page) -> Table:
    rows, caption = [], "The unstable roots."
    for side, prefix in (("dde", ""), ("ode", "n,")):
        for k, root in enumerate(reader.roots[side], 1):
            symbol = page.letters.formula(rf"\lambda_{{{prefix}{k}}}")
            if root.im.lower > 0:
                rows.append((side.upper(), rf"$\mathrm{{Re}}({symbol})$", *ends(root.re, page)))
                rows.append((side.upper(), rf"$\mathrm{{Im}}({symbol})$", *ends(root.im, page)))
                caption = (
                    "The unstable roots. A root that is not listed is the conjugate of the one before it."
                )
            elif not root.im.lower:
                rows.append((side.upper(), f"${symbol}$ (real)", *ends(root.re, page)))
    return Table(caption, ("equation", "quantity", *BOUNDS), rows)
