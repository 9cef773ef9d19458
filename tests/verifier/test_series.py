"""Series, the recursion and the tail theorem, against exact products and formulas written out again."""

import random
from types import SimpleNamespace

import mpmath
import pytest
from flint import acb, arb, fmpq

from ddeverify import Rejected
from ddeverify.core.recursion import Recursion
from ddeverify.core.series import Degree, Packed, Part, combination, convolution
from ddeverify.manifolds.tail import check_tail
from support.forgery import box, delayed, load, num, spectrum_claim
from support.forgery_parts import sides_of, tape_of

pytestmark = pytest.mark.usefixtures("precise")
X = ["var", "x"]


def random_part(chooser, degree, size, error):
    """A part, and a symmetric vector {β: value} at the very edge of what it stands for."""
    real = [degree.mirror[beta] == beta for beta in degree.kept]
    entries = [acb(chooser.random(), 0 if is_real else chooser.random()) * size for is_real in real]
    moved = [entries[0] + arb(error) * size / degree.weights[0], *entries[1:]]
    vector = {degree.mirror[beta]: z.conjugate() for beta, z in zip(degree.kept, moved, strict=True)}
    return Part(degree, entries, arb(error) * size), vector | dict(zip(degree.kept, moved, strict=True))


def stands_for(part, vector):
    others = [vector.get(beta, acb(0)) for beta in part.degree.indices]
    return part.distance(others).contains(0) and part.norm().overlaps(sum(map(abs, others)))


@pytest.mark.parametrize("partners", [[0], [0, 1], [1, 0], [0, 2, 1], [1, 0, 3, 2]])
@pytest.mark.parametrize(
    ("bits", "errors", "sizes"),
    [
        (80, (0, 0), (1, 1, 1)),
        (4, (0, 0), (1, 1, 1)),
        (80, (0.25, 0), (1, 1, 1)),
        (80, (0, 0.25), (1, 1, 1)),
        (80, (64, 64), (1, 1, 1)),
        (80, (0, 0), (1, 0, 2**-300)),
    ],
)
def test_series_convolution_holds_the_exact_product(partners, bits, errors, sizes):
    chooser, exact = random.Random(1), {}
    left = [random_part(chooser, Degree(k, partners), size, errors[0]) for k, size in enumerate(sizes, 1)]
    right = [random_part(chooser, Degree(k, partners), 1, errors[1]) for k in (3, 2, 1)]
    for (_, u), (_, v) in zip(left, right, strict=True):
        for beta, x in u.items():
            for gamma, y in v.items():
                total = tuple(map(sum, zip(beta, gamma, strict=True)))
                exact[total] = exact.get(total, 0) + x * y
    packed = ([Packed(part, bits) for part, _ in factors] for factors in (left, right))
    product = convolution(Degree(4, partners), *packed, bits)
    assert stands_for(product, exact)
    assert product.error < 1e-18 or bits == 4 or any(errors)


def test_series_convolution_counts_a_product_that_it_leaves_out():
    one, two = Degree(1, [0, 1]), Degree(2, [0, 1])
    large, small = (Packed(Part(one, list(map(acb, x)), arb(0)), 8) for x in ([1, 0], [0, 2**-20]))
    product = convolution(two, [large, small], [large, small], 8)
    assert stands_for(product, {(2, 0): acb(1), (0, 2): acb(2**-40)})


def test_series_errors_survive_scaling():
    part, vector = random_part(random.Random(1), Degree(1, [1, 0]), 1, 0.5)
    assert stands_for(
        combination(part.degree, [(-3, part), (-1, part)]), {b: -4 * z for b, z in vector.items()}
    )
    assert stands_for(part.times([acb(0, 5)]), {(1, 0): vector[1, 0] * 5j, (0, 1): vector[0, 1] * -5j})


@pytest.mark.parametrize(
    ("tree", "solution"),
    [
        (["add", X, ["pow", X, num(2)]], lambda s: s / (1 - s)),
        (["sub", ["call", "exp", X], num(1)], lambda s: -mpmath.log(1 - s)),
        (["call", "sin", X], lambda s: 2 * mpmath.atan(s / 2)),
        (["call", "tan", X], mpmath.asin),
        (["call", "tanh", X], mpmath.asinh),
        (["div", X, ["add", num(1), X]], mpmath.lambertw),
        (["mul", ["add", num(1), X], ["call", "log", ["add", num(1), X]]], mpmath.expm1),
    ],
)
def test_recursion_finds_known_solutions(tree, solution):
    """x(t) = P(eᵗ) solves x′ = f(x)."""
    stages = spectrum_claim(["add", tree, ["mul", num(0), delayed()]], roots=[box(1)])
    recursion = Recursion(sides_of(stages)[2]["ode"], [[acb(1)]], 100)
    found = [float(recursion.advance()[0].entries[0].real) for _ in range(7)]
    assert found == pytest.approx([complex(c).real for c in mpmath.taylor(solution, 0, 7)[1:]], abs=1e-12)


def test_recursion_wants_finite_series():
    recursion = Recursion(sides_of(load("scalar"))[2]["dde"], [[acb(arb.nan())]] * 2, 100)
    with pytest.raises(Rejected, match="finite-series"):
        recursion.advance()


def test_tail_inequalities_are_those_of_the_theorem():
    """f = −5 exp(uv), with u = 2 − 3x(t − 1) and v = x(t) − 1/4, for arbitrary a, R and r."""
    u, v = ["sub", num(2), ["mul", num(3), delayed()]], ["sub", X, num("1/4")]
    tape = tape_of(["mul", num(-5), ["call", "exp", ["mul", u, v]]])
    values, gradients = tape.linearise([arb(0)])
    a_u, a_v, a_p, a_w = norms = [[0, 0.3, 0.2], [0, 0.5, 0.1], [0, 0.4, 0.25], [0, 0.15, 0.35]]
    r, bounds, c_w, beyond = 1 / 100, (1 / 2, 2), mpmath.exp(-0.5), [(1, 2), (2, 1), (2, 2)]

    t_u, t_v = 3 * bounds[0] * r, bounds[1] * r
    s_p = sum(a_u[i] * a_v[j] for i, j in beyond) + sum(a_u) * t_v + sum(a_v) * t_u + t_u * t_v
    t_p = t_u / 4 + 2 * t_v + s_p
    s_w = 0
    for _ in range(200):
        t_w = c_w * (t_u / 4 + 2 * t_v) + s_w
        s_w = c_w * s_p + sum(j / (i + j) * a_p[j] * a_w[i] for i, j in beyond) + t_p * (sum(a_w) + t_w)
        s_w += t_w * sum(a_p[j] * j / (3 + j) for j in (1, 2))

    side = SimpleNamespace(tape=tape, values=values, gradients=gradients)
    parts = ([SimpleNamespace(norm=arb(a)) for a in row[1:]] for row in norms)
    series = dict(zip(tape.factors(), parts, strict=True))

    def check(factor):
        inverse_bound = fmpq(int(factor * r / (5 * s_w) * 10**15), 10**15)
        claim = SimpleNamespace(order=2, multiplier_bounds=[fmpq(1, 2), fmpq(2)], tail=[fmpq(1, 100)])
        check_tail(side, SimpleNamespace(**vars(claim), inverse_bounds=[[inverse_bound]]), series)

    check(0.9999)
    with pytest.raises(Rejected, match="claim tail:"):
        check(1.00001)
