"""The fixtures are certificates of format 1 by `ddeproof`. Every release must verify them as they are."""

import json
import re
from fractions import Fraction

import pytest

from ddeverify import verify, verify_texts
from support.forgery import FIXTURES, NAMES, edited, idle, linear_claim, load, num, rejection, seal, verdict
from support.forgery_positions import forgeries


@pytest.mark.parametrize("name", NAMES)
def test_stored_certificates_verify(name):
    assert verify(FIXTURES / name).startswith("Theorem.")


@pytest.mark.parametrize("name", NAMES)
def test_a_change_in_any_field_is_rejected(name):
    stages = load(name)
    assert verdict(stages) == "verified"
    outcomes = [(what, rejection(texts)) for what, texts in forgeries(stages, sample=3)]
    assert len(outcomes) > 90
    assert [what for what, failure in outcomes if not failure or failure.claim == "internal-error"] == []


@pytest.mark.parametrize("precision", [16, 300])
@pytest.mark.parametrize("name", ["scalar", "mixed", "published"])
def test_the_precision_is_a_hint(name, precision):
    assert verdict(edited(name, {"spectrum/precision": precision})) == "verified"


def test_a_certificate_written_by_hand_verifies():
    assert "lies in\n     [0, 0]" in verify_texts(seal(linear_claim("2.5")))


def test_the_theorem_of_a_spectrum_says_nothing_of_manifolds():
    theorem = verify(FIXTURES / "counts")
    assert re.findall(r"the (...) it is hyperbolic, of unstable dimension (\d)", theorem) == [
        ("DDE", "4"),
        ("ODE", "2"),
    ]
    assert not re.search("manifold|distance|stable:", theorem)
    assert verify(FIXTURES / "stable").count("asymptotically stable") == 2


def test_the_theorem_states_the_distance_at_the_nodes_only_if_it_is_claimed():
    assert "at the nodes" in verify(FIXTURES / "scalar")
    assert "at the nodes" not in verify_texts(seal(edited("scalar", {"distance/at_nodes": None})))


def test_the_theorem_states_the_problem_and_the_claims():
    stages, theorem = load("scalar"), verify(FIXTURES / "scalar")
    for text in ("d/dt x(t) = ((-alpha) * x(t - 1)) * (1 + x(t))", "alpha = 2", "n = 4.", "equal 0.02:"):
        assert text in theorem
    printed = [list(map(Fraction, ends)) for ends in re.findall(r"\[(\S+), (\S+)\]", theorem)]
    roots = [
        box[part] for side in ("dde", "ode") for box in stages["spectrum"][side] for part in ("re", "im")
    ]
    claims = [*roots, stages["distance"]["distance"], stages["distance"]["at_nodes"]["distance"]]
    for (lower, upper), claim in zip(printed, claims, strict=True):
        assert 0 <= Fraction(claim[0]) - lower < 1e-18
        assert 0 <= upper - Fraction(claim[1]) < 1e-18


def test_the_theorem_spells_out_names_that_look_like_others():
    theorem = verify_texts(seal(idle(["par", "рi"], parameters=[["рi", num(3)]])))
    assert theorem.endswith("рi  ('\\u0440i')")


def test_the_theorem_lists_a_primed_name_as_an_unknown():
    stages = json.loads(json.dumps(load("system")).replace('"v"', '"u\'"'))
    assert "(DDE) for u, u':" in verify_texts(seal(stages))
