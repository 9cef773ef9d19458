"""Forgeries with correct hashes. Each must fall at the claim that it falsifies."""

from fractions import Fraction

import mpmath
import pytest

from support.forgery import (
    MANIFOLDS,
    box,
    delayed,
    edited,
    linear_claim,
    load,
    num,
    pair,
    rejection,
    scaled,
    seal,
    spectrum_claim,
    times,
    verdict,
)

X = ["var", "x"]
STABLE_ROOT = complex(mpmath.lambertw(-9, 2))  # of the fixture "counts"


def plus(term):
    return lambda tree: ["add", tree, term]


def shrunk(end):
    """Move one end of an interval 90% of the way to the other."""

    def move(interval):
        ends = list(map(Fraction, interval))
        ends[end] += (ends[1 - end] - ends[end]) * Fraction(9, 10)
        return list(map(str, ends))

    return move


FORGERIES = [
    # Another problem under the same proof.
    ("root", "scalar", {"problem/parameters/0/1": num("2.000000000001")}),
    ("root", "scalar", {"problem/equations/0/1/2/2": num("1.000000000001")}),
    (
        "root",
        "scalar",
        {"discretisation/" + key: value for key, value in load("stable")["discretisation"].items()},
    ),
    ("coefficients", "scalar", {"problem/equations/0": plus(["div", ["pow", X, num(5)], num(10**6)])}),
    ("tail", "scalar", {"problem/equations/0": plus(["mul", num(1000), ["pow", X, num(6)]])}),
    # f has a pole on the patch, in a term that changes no coefficient.
    (
        "tail-nodes",
        "scalar",
        {"problem/equations/0": plus(["mul", num(0), ["div", num(1), ["add", num("0.01"), X]]])},
    ),
    ("list-length", "system", {"problem/equations": lambda old: old[:1]}),
    (
        "node-polynomial",
        "scalar",
        {"discretisation/node_polynomial": lambda old: [scaled(c, 2) for c in old]},
    ),
    ("denominator", "scalar", {"discretisation/denominator": lambda old: old[::-1]}),
    # The equilibrium.
    ("equilibrium-exact", "scalar", {"spectrum/equilibrium/0": ["1e-60", "1e-60"]}),
    ("equilibrium-form", "system", {"spectrum/equilibrium/0": ["-1e-9", "1e-9"]}),
    ("equilibrium-unique", "stable", {"spectrum/equilibrium/0": ["-1.5", "4.3"]}),
    ("equilibrium", "stable", {"spectrum/equilibrium/0": ["1.4", "1.414213562"]}),
    ("equilibrium", "stable", {"spectrum/equilibrium/0": ["1.414213563", "1.42"]}),
    ("interval", "stable", {"spectrum/equilibrium/0": ["1.5", "1.4"]}),
    # Roots left out, listed twice, or stable.
    ("root-count", "counts", {"spectrum/dde": lambda old: old[:2]}),
    ("root-count", "counts", {"spectrum/ode": []}),
    ("disjoint-boxes", "counts", {"spectrum/dde": lambda old: old[:2] * 2}),
    ("unstable-box", "counts", {"spectrum/dde": lambda old: old[:2] + pair(STABLE_ROOT)}),
    ("unstable-box", "counts", {"spectrum/dde": lambda old: old[:2] + pair(STABLE_ROOT, radius=1)}),
    ("mirror-box", "counts", {"spectrum/dde": lambda old: [old[1], old[0], *old[2:]]}),
    ("mirror-box", "counts", {"spectrum/dde/1": box(1, -1)}),
    ("root", "counts", {"spectrum/ode": load("counts")["spectrum"]["dde"][:2]}),
    ("root", "counts", {"spectrum/ode": pair(1.288615682 + 2.1159j, radius="1e-7")}),
    ("root", "counts", {"spectrum/ode": pair(1.2886 + 2.115902159j, radius="1e-7")}),
    ("root", "counts", {"spectrum/ode": [box(1), box(2)]}),
    ("list-length", "scalar", {"spectrum/dde": [], "spectrum/ode": []}),
    # Pairing and normalisation.
    ("root-pattern", "mixed", {"spectrum/ode": lambda old: old[1:] + old[:1]}),
    ("pairing", "two-pairs", {"spectrum/ode": lambda old: old[2:] + old[:2]}),
    ("same-normalisation", "system", {"manifold-ode/components": ["v", "v"]}),
    (
        "same-normalisation",
        "scalar",
        {"manifold-ode/order": 4, "manifold-ode/coefficients/0": lambda old: old[:4]},
    ),
    ("conjugate-components", "system", {"manifolds/components": ["u", "v"]}),
    ("coefficients", "system", {"manifolds/components": ["v", "v"]}),
    ("coefficients", "scalar", {"manifolds/scale": times("1.000000000001")}),
    (
        "component",
        "triangular",
        {
            "problem/equations/0": ["sub", num(1), ["var", "S"]],
            "manifolds/components": ["S"],
            "manifolds/multiplier_bounds": ["2"] * 4,
        },
    ),
    # Coefficients and bounds.
    ("list-length", "scalar", {"manifolds/coefficients/0": lambda old: old[:-1]}),
    ("list-length", "scalar", {"manifold-ode/coefficients/0/4/im": lambda old: old[:-1]}),
    ("coefficients", "scalar", {"manifold-ode/coefficients": load("scalar")["manifold-dde"]["coefficients"]}),
    ("coefficients", "scalar", {"manifold-dde/coefficients/0/4/radius": "0"}),
    ("edge", "scalar", {"manifold-dde/edge": "1.04", "manifold-dde/abscissa": "1.04"}),
    ("edge-abscissa", "scalar", {"manifold-dde/abscissa": "1"}),
    ("abscissa", "mixed", {"manifold-dde/abscissa": "1.75"}),
    ("multiplier-bound", "scalar", {"manifold-dde/multiplier_bounds/0": times("0.95")}),
    ("multiplier-bound", "scalar", {"manifold-ode/multiplier_bounds/0": times("0.9")}),
    ("multiplier-bound", "scalar", {"manifold-ode/multiplier_bounds/0": times(-1)}),
    ("multiplier-bound", "distributed", {"manifold-dde/multiplier_bounds/1": times("0.8")}),
    ("inverse-bound", "scalar", {"manifold-ode/inverse_bounds/0/0": times("0.7")}),
    ("inverse-bound", "triangular", {"manifold-ode/inverse_bounds/1/0": "-1"}),
    ("tail", "scalar", {"manifold-dde/tail/0": times("0.95")}),
    ("tail", "system", {"manifold-ode/tail/1": "0"}),
    ("nonnegative", "scalar", {"manifold-dde/tail/0": times(-1)}),
    ("positive", "scalar", {"manifolds/scale": times(-1)}),
    ("positive", "scalar", {"manifold-dde/edge": "0"}),
    ("positive", "scalar", {"manifold-dde/abscissa": "-1"}),
    # The distance.
    ("distance-lower", "scalar", {"distance/distance": shrunk(0)}),
    ("distance-upper", "scalar", {"distance/distance/1": "3.199e-6"}),
    ("distance-lower", "scalar", {"distance/by_degree/3/0": "2.32156e-9"}),
    ("distance-upper", "scalar", {"distance/by_degree/3/1": "2.32155e-9"}),
    ("distance-lower", "scalar", {"distance/at_nodes/distance": shrunk(0)}),
    ("distance-upper", "scalar", {"distance/at_nodes/profile_bound": "2"}),
    ("profile-bound", "scalar", {"distance/at_nodes/profile_bound": "0.99"}),
    ("positive", "scalar", {"distance/at_nodes/profile_bound": "-2"}),
    ("nonnegative", "scalar", {"distance/distance/0": "-1"}),
    # The published proof.
    ("wright", "published", {"problem/equations/0": plus(["pow", X, num(2)])}),
    ("wright", "published", {"problem/parameters": lambda old: [*old, ["beta", num(1)]]}),
    ("alpha", "published", {"problem/parameters/0/1": num(-3)}),
    ("origin", "published", {"spectrum/equilibrium/0": ["-1e-9", "1e-9"]}),
    ("complex-pair", "published", {"spectrum/ode": [box(1), box(2)]}),
    ("disjoint-boxes", "published", {"spectrum/all_ode_roots": lambda old: old[:4] + old[:1]}),
    ("eigenvalue", "published", {"spectrum/all_ode_roots/4": box(-8, "1e-9", radius="1e-3")}),
    ("radii-bound", "published", {"centre/scale": times("1.0001")}),
    ("radii-bound", "published", {"radii-dde/inverse": load("published")["radii-ode"]["inverse"]}),
    *(
        ("radii-bound", "published", {f"radii-{side}/{key}": times(factor)})
        for side in ("dde", "ode")
        for key, factor in {"Y0": "0.99999", "Z0": "0.001", "Z1": "0.99999", "Z2": "0.99999"}.items()
    ),
    # A larger R or K is true, but Z1 and Z2 must follow.
    ("radii-bound", "published", {"radii-ode/multiplier_bound": "2", "radii-ode/Z1": times(2)}),
    ("radii-bound", "published", {"radii-ode/multiplier_bound": "2", "radii-ode/Z2": times(2)}),
    ("radii-bound", "published", {"radii-ode/inverse_bound": "2", "radii-ode/Z1": times(6)}),
    ("radii-polynomial", "published", {"radii-dde/radius": times("0.9999")}),
    ("radii-polynomial", "published", {"radii-dde/radius": "1", "distance/distance/1": "2"}),
    ("radii-polynomial", "published", {"radii-dde/Z0": "0.001"}),
    ("nonnegative", "published", {"radii-dde/radius": "-1e-6", "radii-dde/Z1": "2"}),
    ("positive", "published", {"radii-ode/epsilon": "-1"}),
    ("positive", "published", {"centre/scale": times(-1)}),
    ("count", "published", {"radii-ode/M": 4}),
    ("epsilon", "published", {"radii-ode/epsilon": "467"}),
    ("M", "published", {"radii-ode/epsilon": "0.01"}),
    ("far-inverse", "published", {"radii-ode/inverse_bound": "0.002"}),
    ("far-multiplier", "published", {"radii-ode/multiplier_bound": "0.99"}),
    ("far-multiplier", "published", {"radii-ode/epsilon": "1"}),
    ("inverse-bound", "published", {"radii-ode/inverse_bound": times("0.99")}),
    ("radii-sum", "published", {"distance/distance/1": times("0.99999")}),
    ("radii-sum", "published", {"distance/distance/0": "1e-20"}),
]


@pytest.mark.parametrize(("claim", "name", "changes"), FORGERIES)
def test_forgery(claim, name, changes):
    assert verdict(edited(name, changes)) == claim


@pytest.mark.parametrize(
    "bound", ["nan", "inf", "-inf", "1/0", "Infinity", "1e", "٣", "1\n", " 1", "1_0", 1, None]
)
def test_a_bound_that_is_no_number(bound):
    assert verdict(edited("scalar", {"manifold-dde/tail/0": bound})) == "number"


def test_root_count_of_a_true_submanifold():
    """Without the real root, every coefficient and bound is true of the manifold of the complex pair."""
    stages = edited("mixed", {"spectrum/dde": lambda old: old[1:], "spectrum/ode": lambda old: old[1:]})
    for name in MANIFOLDS:
        stages[name]["components"].pop()
        for degree, block in enumerate(stages[name]["coefficients"][0], 1):
            block["re"], block["im"] = block["re"][-degree - 1 :], block["im"][-degree - 1 :]
    assert verdict(stages) == "root-count"


def test_dde_inverse_bound_that_is_negative():
    """At order 1 the formula for K is negative, so any Z1 would exceed it."""
    parts = ("centre", "radii-dde/inverse", "radii-ode/inverse")
    cuts = {f"{part}/{key}": lambda old: old[:3] for part in parts for key in ("re", "im")}
    assert verdict(edited("published", cuts | {"centre/order": 1})) == "dde-inverse"


def test_same_normalisation_of_two_true_manifolds():
    stages = edited("scalar", {"manifold-ode/scale": times("1/2"), "distance/distance": ["0", "1"]})
    stages["distance"] |= {"by_degree": [["0", "1"]] * 5, "at_nodes": None}
    for degree, block in enumerate(stages["manifold-ode"]["coefficients"][0], 1):
        block["exponent"] -= degree
    assert verdict(stages) == "same-normalisation"


@pytest.mark.parametrize("stage", ["problem", "discretisation", "spectrum", *MANIFOLDS, "distance"])
def test_stages_of_two_proofs(stage):
    own, other = load("scalar"), load("stable" if stage == "discretisation" else "distributed")
    assert rejection(seal(own) | {stage: seal(other)[stage]}).claim == "hashes"
    assert verdict(own | {stage: other[stage]}) not in ("verified", "hashes", "internal-error")


@pytest.mark.parametrize("order", [1, 2])
def test_resonance_within_and_beyond_the_order_is_not_invertible(order):
    assert verdict(linear_claim(2, order)) == "invertible"


@pytest.mark.parametrize(("upper", "expected"), [("0.33575", "verified"), ("0.33574", "distance-upper")])
def test_distance_at_the_last_node(upper, expected):
    """For n = 1 it is the sum over both roots of 1/(1 + λ) − e^{−λ}, which is 0.3357498…"""
    stages = linear_claim("2.5")
    stages["discretisation"] |= {"n": 1, "node_polynomial": ["1", "1"], "denominator": ["1", "1"]}
    stages["distance"]["at_nodes"] = {"distance": ["0", upper], "profile_bound": "1"}
    assert verdict(stages) == expected


def test_inverse_bound_at_a_near_resonance_left_of_the_abscissa():
    assert verdict(linear_claim("2.01", order=1, inverse_bound=101)) == "verified"
    assert verdict(linear_claim("2.01", order=1, inverse_bound=99)) == "inverse-bound"


@pytest.mark.parametrize(
    ("claims", "equation"),
    [
        ({"invertible"}, ["sub", X, ["div", ["add", X, delayed()], num(2)]]),
        ({"invertible", "step-length"}, ["mul", ["div", ["pi"], num(-2)], delayed()]),
    ],
    ids=["invertible", "hopf"],
)
def test_a_root_on_or_too_near_the_axis(claims, equation):
    assert verdict(spectrum_claim(equation)) in claims


def test_a_double_root_is_not_simple():
    equations = ["add", X, ["mul", num(0), delayed()]], ["var", "y"]
    assert verdict(spectrum_claim(*equations, roots=[box(1)])) == "root-count"
    assert verdict(spectrum_claim(*equations, roots=[box(1), box(1 + 3e-9)])) == "root"


def test_a_rejection_names_the_stage_the_claim_and_the_derived_figure():
    failure = rejection(seal(edited("scalar", {"manifold-ode/tail/0": "1e-9"})))
    assert str(failure).startswith("stage manifold-ode, claim tail: variable 0 needs a tail of [1.87")
