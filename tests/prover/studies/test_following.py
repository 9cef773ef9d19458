from fractions import Fraction as F

import pytest

from ddeproof.parsing.problems import make_problem
from ddeproof.studies.following import follow
from ddeproof.studies.grid import read_grid


def stops(equation, guess, **parameters):
    grid = read_grid(parameters, 1)
    return list(
        follow(
            grid, lambda at: make_problem(equation, parameters=grid.parameters(at), equilibrium={"x": guess})
        )
    )


def guess(stop):
    return stop.problem.guess[0].value


@pytest.mark.parametrize("values", ["1,3,20,100", "1:-2:-0.4", "1:-2:-0.5"])
def test_long_steps_and_crossings_do_not_lose_the_branch(values):
    found = stops("x' = x*(K - x(t-1))", 1, K=values)
    assert all(abs(guess(stop) - stop.point[0]) < 1e-12 for stop in found)
    assert found[-1].branch == 1


def test_it_does_not_hop_between_periodic_equilibria():
    assert [guess(stop) for stop in stops("x' = sin(x(t-1) - a)", 0, a="0:8:2")] == [0, 2, 4, 6, 8]


def test_a_jump_at_a_fold_starts_a_new_branch():
    found = stops("x' = a + x(t-1) - x(t-1)^3", -1, a="0:0.75:0.25")
    assert [(stop.branch, guess(stop) > 0) for stop in found] == [(1, False)] * 2 + [(2, True)] * 2


def test_each_line_of_a_grid_continues_the_one_before_past_bad_points():
    found = stops("x' = x*(K - x(t-τ))", 1, K="1,3,9", τ="0,1,2")
    assert [stop.problem.reason for stop in found[::3]] == ["unsupported"] * 3
    assert [(guess(stop), stop.branch) for stop in found[1::3]] == [(1, 1), (3, 1), (9, 1)]


def test_a_finer_grid_has_the_same_guesses():
    coarse, fine = (stops("x' = a - x(t-1)^2", 1, a=f"1:3:{step}") for step in (1, F(1, 4)))
    assert coarse == fine[::4]
