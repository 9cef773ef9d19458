"""Equilibria that are one of a family."""

import pytest
from flint import arb

from ddeverify import Rejected
from ddeverify.core.equilibrium import check_equilibrium
from ddeverify.core.fields import Field
from ddeverify.core.problem import Problem
from ddeverify.core.relations import read_relations
from ddeverify.core.tape import Tape
from support.forgery import delayed, in_format, integral, num, spectrum_claim

pytestmark = pytest.mark.usefixtures("precise")
X, Y, S, PI = ["var", "x"], ["var", "y"], ["dummy"], ["pi"]
FLOW = ["sub", ["mul", delayed(), X], Y]
BOX = [["1.4", "1.5"], ["2", "2"]]
EXP = ["call", "exp", S]
LONG = "0" * 2600 + "1"  # digits that put a number past the size of exact values


def relation(equation, *combination):
    return {"equation": equation, "combination": list(map(str, combination))}


def outcome(equations, relations, box=BOX):
    """The equilibrium's first coordinate, or the claim that fails."""
    problem = Problem(Field(in_format(2, spectrum_claim(*equations))["problem"], "problem"))
    try:
        claimed = Field(box, "box").each(Field.interval, len(box))
        read = read_relations(Field(relations, "relations"), problem.variables)
        return check_equilibrium(problem, Tape(problem), claimed, read)[0]
    except Rejected as failure:
        return failure.claim


def cancels(a, b):
    found = outcome([FLOW, ["add", FLOW, ["sub", a, b]]], [relation("y", 1, 0)])
    return found if isinstance(found, str) else found.overlaps(arb(2).sqrt())


def power(tree, exponent):
    return ["pow", tree, num(exponent)]


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (delayed(delay=3), X),
        (power(["add", X, num(1)], 2), ["add", ["mul", X, ["add", num(2), X]], num(1)]),
        (["div", ["neg", X], num(2)], ["mul", num("-1/2"), X]),
        (["div", ["mul", X, PI], ["add", X, Y]], ["mul", X, ["div", PI, ["add", Y, delayed()]]]),
        (["call", "sin", ["mul", X, Y]], ["call", "sin", ["mul", Y, delayed()]]),
        (integral(["div", power(["sub", S, num(1)], 2), num(7)], 2, 3), ["div", X, num(3)]),
        (["mul", integral(EXP), X], ["mul", delayed(), integral(EXP)]),
        (power(X, "1/2"), power(delayed(), "0.5")),
        (num(f"2.{LONG}"), num(f"2.{LONG}0")),
    ],
)
def test_relation_that_cancels(a, b):
    assert cancels(a, b) is True


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (X, Y),
        (["neg", X], X),
        (power(X, 2), X),
        (power(X, 9), power(X, 10)),
        (power(X, "3/2"), power(X, 3)),
        (power(X, -1), X),
        (["mul", PI, X], X),
        (num(f"2.{LONG}"), num(f"7.{LONG}")),
        (num(f"1/2{LONG}"), num(f"1/7{LONG}")),
        (["call", "sin", X], ["call", "cos", X]),
        (["call", "sin", X], ["call", "sin", Y]),
        (["min", X, Y], ["max", X, Y]),
        (["div", X, Y], ["div", X, X]),
        (["div", X, ["add", Y, num(1)]], X),
        (integral(S), X),
        (integral(num(1), 1, 2), ["mul", num(2), X]),
        (integral(EXP), integral(EXP, end=2)),
        (integral(EXP), integral(["neg", EXP])),
        (integral(["mul", PI, S]), integral(S)),
    ],
)
def test_relation_that_does_not_cancel(a, b):
    assert cancels(a, b) == "relation"


@pytest.mark.parametrize(
    ("claim", "relations", "box"),
    [
        ("relation", [relation("y", 2, 0)], BOX),
        ("relation-circle", [relation("y", 0, 1)], BOX),
        ("relation-twice", [relation("y", -1, 0)] * 2, BOX),
        ("relation-count", [relation("y", -1, 0), relation("x", 0, -1)], BOX),
        ("unknown-key", [relation("y", -1, 0) | {"note": ""}], BOX),
        ("equilibrium-form", [relation("y", -1, 0)], [["1.4", "1.5"], ["1.9", "2"]]),
        ("equilibrium-form", [relation("y", -1, 0)], [["1", "1"], ["2", "2"]]),
        ("equilibrium", [relation("y", -1, 0)], [["1.4", "1.5"], ["3", "3"]]),
        ("equilibrium-unique", [relation("y", -1, 0)], [["-1.5", "4"], ["2", "2"]]),
    ],
)
def test_forged_relation(claim, relations, box):
    assert outcome([FLOW, ["neg", FLOW]], relations, box) == claim


def test_relation_term_count_and_term_size():
    wide = power(["add", ["add", X, Y], ["add", PI, num(1)]], 5)
    assert cancels(["mul", wide, wide], ["mul", wide, wide]) == "term-count"
    long = power(["mul", num("1e-400"), X], 8)
    assert cancels(long, long) == "term-size"
    kernel = power(["mul", num("1e-400"), S], 8)
    assert cancels(integral(["sub", kernel, kernel]), num(0)) == "term-size"
