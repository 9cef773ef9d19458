"""A few of the equations that `make campaign` runs."""

from support.random_equations import outcome


def test_prover_and_verifier_agree():
    # `outcome` raises on a rejection, and on an interval that misses a more precise one.
    outcomes = [outcome(seed) for seed in range(14)]
    assert outcomes.count("proved") >= 7
    assert "stable" in outcomes
