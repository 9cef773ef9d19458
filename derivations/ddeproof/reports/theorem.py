"""The words of a report: docs/manifolds.md, "The theorem", with a certificate's numbers.

Rounding widens the certificate's boxes, so a report never says that a box holds only one equilibrium or root.
"""

from collections.abc import Iterator

from ddeproof.model.tree import Integral, probes
from ddeproof.reports.letters import latex_number
from ddeproof.reports.page import Page
from ddeproof.reports.tables import DIGITS, has_exact_equilibrium, tables
from ddeproof.results.enclosure import Enclosure
from ddeproof.results.proof import Proof
from ddeproof.version import __version__

_ODE = (
    r"Let $h$ be its @longest, $n = @n$, and $\theta_j = h(\cos(j\pi/n) - 1)/2$ for $j = 0, \dots, n$. The "
    r"pseudospectral ODE has one unknown state $y_j$ for each node $\theta_j$. With $Y$ the polynomial of "
    r"degree at most $n$ through the points $(\theta_j, y_j)$, the derivative of $y_0$ is the right-hand "
    r"side of the DDE at the history $Y$, and that of $y_j$ is $Y'(\theta_j)$ for $j \ge 1$."
)
_PROFILES = (
    r"Let $E(z, \theta) = \exp(z\theta)$. Let $E_n(z, \cdot)$ be the polynomial of degree at most $n$ with "
    r"$E_n(z, 0) = 1$ and $\partial_\theta E_n = z E_n$ at $\theta_1, \dots, \theta_n$. Write $\Delta$ and "
    r"$\Delta_n$ for the characteristic matrices of the DDE and the ODE, $\beta$ for a multi-index, and "
    r"$\lVert\cdot\rVert$ for the $\ell^1$ norm."
)
_SERIES = (
    r"P(\sigma)(\theta) = \bar{x} + \sum_{\lvert\beta\rvert \ge 1} "
    r"p_{\beta} E(\langle\lambda, \beta\rangle, \theta) \sigma^{\beta}"
)
_PARAMETRISATION = (
    r"No $\langle\lambda, \beta\rangle$ with $\lvert\beta\rvert \ge 2$ is a characteristic root of the DDE. "
    r"The DDE has exactly one formal solution@series "
    r"under $\sigma_k' = \lambda_k \sigma_k$ in which the coefficient of $\sigma_k$ is the null vector of "
    r"$\Delta(\lambda_k)$ with @component equal to $\xi = @scale$. The same holds for the ODE, with "
    r"$\lambda_{n,k}$, $\Delta_n$ and $E_n$, and defines $P_n$ and $p_{n,\beta}$."
)
_MANIFOLD = (
    r"The coefficients of both series are absolutely summable. On the set where all "
    r"$\lvert\sigma_k\rvert \le 1$, with $\sigma_k$ real at a real root and conjugate at conjugate roots, "
    r"$P$ and $P_n$ are real. There they map the orbits of their linear flows to solutions for $t \le 0$, "
    r"and each covers a local unstable manifold of $\bar{x}$."
)
_CENTRE = (
    r" Both sequences of coefficients lie within the tabulated radius $r$, in $\ell^1$, of one sequence of "
    r"degree $@order$ that the certificate holds."
)
_DISTANCE = r"\delta = \sum_{\beta} \lVert p_{\beta} - p_{n,\beta} \rVert"
_AT_NODES = (
    r"\delta' = \max_{0 \le j \le n} \sum_{\beta} \lVert p_{\beta} E(\langle\lambda, \beta\rangle, \theta_j) "
    r"- p_{n,\beta} E_n(\langle\lambda_n, \beta\rangle, \theta_j) \rVert"
)


def write_report(proof: Proof, page: Page) -> str:
    return page.document(
        [
            f"Consider the delay differential equation (DDE)\n{page.equations()}",
            _setting(proof, page),
            page.theorem([_equilibrium(proof, page), _roots(proof, page), *_manifolds(proof, page)]),
            _provenance(proof),
            *map(page.table, tables(proof, page)),
        ]
    )


def _setting(proof: Proof, page: Page) -> str:
    distributed = any(isinstance(probe, Integral) for probe in probes(proof._stored.system))
    longest = "largest delay or upper limit of integration" if distributed else "longest delay"
    template = f"{_ODE} {_PROFILES}" if proof.distance else _ODE
    return page.letters.sentence(template, longest=longest, n=proof.n)


def _equilibrium(proof: Proof, page: Page) -> str:
    if has_exact_equilibrium(proof):
        values = [f"{page.name(name)} = {page.number(x.lower)}" for name, x in proof.equilibrium.items()]
        which = r"the equilibrium $\bar{x}$ with @values"
    else:
        values, which = [], r"a common equilibrium $\bar{x}$ within the tabulated bounds"
    return page.letters.sentence(
        f"The DDE and the ODE have {which}. The right-hand side is analytic there.", values=", ".join(values)
    )


def _roots(proof: Proof, page: Page) -> str:
    dde, ode = len(proof.dde.eigenvalues), len(proof.ode.eigenvalues)
    text = r"At $\bar{x}$, neither equation has a characteristic root on the imaginary axis"
    if not (dde or ode):
        return page.letters.sentence(
            rf"{text} or to its right. So $\bar{{x}}$ is asymptotically stable for both."
        )
    which = "root is simple and lies" if dde + ode == 1 else "roots are simple and lie"
    return page.letters.sentence(
        f"{text}. In the right half-plane, the DDE has {_listed(dde, '')}, "
        f"and the ODE has {_listed(ode, 'n,')}. "
        f"The unstable {which} within the tabulated bounds."
    )


def _listed(count: int, prefix: str) -> str:
    if not count:
        return "no root"
    roots = [rf"\lambda_{{{prefix}{k}}}" for k in range(1, count + 1)]
    if count > 3:
        roots[1:-1] = [r"\dots"]
    return f"exactly {count} root{'s' * (count > 1)}, ${', '.join(roots)}$"


def _manifolds(proof: Proof, page: Page) -> Iterator[str]:
    if not (proof.distance and proof.scale):
        return
    say, published = page.letters.sentence, proof._stored.kind == "published"
    if proof.unstable_dimension > 1 and not published:
        yield say(
            r"Of the unstable roots of the ODE, $\lambda_{n,k}$ is the nearest to $\lambda_k$. This pairing "
            "commutes with conjugation."
        )
    series = page.display(page.letters.formula(_SERIES))
    yield say(
        _PARAMETRISATION, series=series, component=_component(proof, page), scale=latex_number(proof.scale)
    )
    yield say(_MANIFOLD + _CENTRE * published, order=proof.order)
    yield _distance("The distance", _DISTANCE, proof.distance, page)
    if proof.distance_at_nodes:
        yield _distance("The distance at the nodes", _AT_NODES, proof.distance_at_nodes, page)


def _component(proof: Proof, page: Page) -> str:
    if len(set(proof.components)) == 1:
        return f"the component {page.name(proof.components[0])}"
    names = ", ".join(map(page.name, proof.components))
    return page.letters.sentence("the $k$-th of the components @names", names=names)


def _distance(subject: str, definition: str, value: Enclosure, page: Page) -> str:
    rounded, formula = value.rounded(DIGITS), page.letters.formula
    symbol = formula(definition.partition(" = ")[0])
    lower = rf"{latex_number(rounded.lower)} \le " if rounded.lower else ""
    bounds = page.display(rf"{lower}{symbol} \le {latex_number(rounded.upper)}.")
    defined = page.display(formula(definition)) if definition is _AT_NODES else f" ${formula(definition)}$ "
    return f"{subject}{defined}satisfies{bounds}"


def _provenance(proof: Proof) -> str:
    credited = "The setting is that"
    if proof.distance:
        also = (
            ", the distance and the method of proof"
            if proof._stored.kind == "published"
            else " and the distance"
        )
        credited = f"The setting{also} are those"
    return (
        f"The proof is computer-assisted: the verifier of ddeproof {__version__} accepted its certificate. "
        f"{credited} of Kepley and de Wolff (arXiv:2405.07727). All bounds are rounded outward, and all "
        "other numbers are exact."
    )
