from fractions import Fraction as F
from itertools import count

import numpy as np
import pytest

from ddeproof import InputError
from ddeproof.studies.grid import read_grid, read_sizes


@pytest.mark.parametrize(
    ("given", "values"),
    [
        ("1.6:3:0.1", [F(k, 10) for k in range(16, 31)]),
        ("0:1:1/3", [0, F(1, 3), F(2, 3), 1]),
        ("0:1:0.4", [0, F(2, 5), F(4, 5)]),
        ("1:-1:-1", [1, 0, -1]),
        ("2:2:1", [2]),
        ("1e-300,-1e300", [F(1, 10**300), -(10**300)]),
        ("5, 1..3, 2", [5, 1, 2, 3]),
        ([0.1, "1/7", 3], [F(1, 10), F(1, 7), 3]),
        (np.array([0.1, 0.3]), [F(1, 10), F(3, 10)]),
    ],
)
def test_values_are_exact(given, values):
    assert read_grid({"a": given}, 1).axes == {"a": values}


def test_single_values_stay_fixed_and_the_last_parameter_is_fastest():
    grid = read_grid({"a": "1,2", "c": "pi/2", "b": range(2)}, 1)
    assert grid.fixed == {"c": "pi/2"}
    assert list(grid) == [(1, 0), (1, 1), (2, 0), (2, 1)]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("0:1:0", "step of 0"),
        ("3:1:0.1", "does not lead"),
        ("0:0.1:3", "FIRST:LAST:STEP"),
        ("1:2", "FIRST:LAST:STEP"),
        ("1...3", "not a value or a range"),
        ("1,,2", "not a value or a range"),
        ("0:pi:1", "rational"),
        ("0:1:1e-400", "about 1e400 values"),
        ("1e400,1", "Rescale"),
        ([], "empty"),
        ([[1, 2]], "real number"),
    ],
)
def test_bad_values_are_refused(given, words):
    with pytest.raises(InputError, match=words):
        read_grid({"a": given}, 1)


def test_the_rows_of_all_axes_and_n_count_towards_the_limit():
    with pytest.raises(InputError, match="110,000 rows"):
        read_grid({"a": "1..100", "b": "1..100"}, 11)


@pytest.mark.parametrize(
    ("given", "sizes"), [("2..5", [2, 3, 4, 5]), ("4..9:2", [4, 6, 8]), ("8,4,8", [4, 8]), (7, [7])]
)
def test_sizes(given, sizes):
    assert read_sizes(given) == sizes


@pytest.mark.parametrize("given", ["0..3", "199..201", "2.5", "5..2", "", True, count(1)])
def test_bad_sizes_are_refused(given):
    with pytest.raises(InputError):
        read_sizes(given)
