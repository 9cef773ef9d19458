import ast
import math
import operator

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from ddeproof.errors import InputError
from ddeproof.parsing.problems import read_problem
from support.reading import VALUES, assert_reads_back, history, read, right_sides

PIECES = [
    *"xyabeszt()[]+-*/^,;=' 012.²′",
    "x(t-1)",
    "x'",
    "dx/dt",
    "sin",
    "g(z)",
    "integral(",
    ", s, 0, 1)",
    "1e9",
]


def combined(parts):
    return st.one_of(
        st.builds("{} {} {}".format, parts, st.sampled_from("+-*/"), parts),
        st.builds(str.format, st.sampled_from(["({})", "-{}", "sin({})", "({})**2", "(2**({}))"]), parts),
    )


LEAVES = ["x(t)", "x(t - 1)", "x(-tau + t - 2*a)", "a", "b", "2", "0.25", "pi", "x(t)**3", "a**b"]
PYTHON_EXPRESSIONS = st.recursive(st.sampled_from(LEAVES), combined, max_leaves=12)
OPERATIONS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}
NAMES = {**VALUES, "t": 0, "pi": math.pi, "sin": math.sin, "x": history("x")}


def python_value(node):
    match node:
        case ast.Constant(value):
            return value
        case ast.Name(name):
            return NAMES[name]
        case ast.UnaryOp(_, operand):
            return -python_value(operand)
        case ast.Call(function, [argument]):
            return python_value(function)(python_value(argument))
    return OPERATIONS[type(node.op)](python_value(node.left), python_value(node.right))


@settings(max_examples=300)
@given(PYTHON_EXPRESSIONS)
def test_pythons_own_parser_agrees_on_precedence(expression):
    typed = f"x(t - 1) + {expression}"
    try:
        expected = python_value(ast.parse(typed, mode="eval").body)
    except ArithmeticError:
        assume(False)
    system = read(f"x' = {typed}").system
    assert right_sides(system) == pytest.approx([expected], rel=1e-9)
    assert_reads_back(system)


@settings(max_examples=500)
@given(st.lists(st.sampled_from(PIECES) | st.characters(), max_size=12).map("".join))
def test_any_text_is_refused_cleanly_or_reads_back(noise):
    try:
        system = read(f"x' = x(t - 1) + {noise}").system
    except InputError as error:
        assert error.message.replace("\n", "").isprintable()
    else:
        assert_reads_back(system)


FOREIGN = (
    r"\frac \dot \sqrt \int_0^1 ds \\ \left( \right) \tau \quad \mathrm \over "
    r"\sin \max \begin{cases} { } _ & | $ "
    r"== ~ D( delay( pow( np. .* [t] Exp[ Log[ \[Tau] Derivative Subscript[ Z(1,2) dydt ax"
)


@settings(max_examples=400)
@given(
    st.sampled_from([r"\dot x = x(t - 1) + ", "x'[t] == x[t - 1] + ", "dxdt = delay(x, 1) + "]),
    st.lists(st.sampled_from([*FOREIGN.split(), *PIECES, "\n"]), max_size=8).map("".join),
)
def test_any_text_in_another_notation_is_refused_cleanly_or_reads_back(start, noise):
    try:
        system = read(start + noise).system
    except InputError as error:
        assert error.message.replace("\n", "").isprintable()
    else:
        assert_reads_back(system)


FILES = {
    "damaged.toml": b'equations = ["x\' = -a*x(t - 1)"]\nn = 4\n[parameters]\na = 2.5\n',
    "damaged.ode": b"par a=2.5\n!b=a/2\nf(u)=b*u\nx'=-f(delay(x,1))\nx(0)=1\n@ delay=2\ndone\n",
}


@pytest.mark.parametrize("name", FILES)
@settings(max_examples=200)
@given(
    st.integers(0, 70), st.binary(max_size=6) | st.text("\"'“”[]{}=,.#\n\\ n1", max_size=6).map(str.encode)
)
def test_any_damaged_file_is_refused_cleanly_or_reads_back(tmp_path_factory, name, position, noise):
    clean = FILES[name]
    path = tmp_path_factory.getbasetemp() / name
    path.write_bytes(clean[:position] + noise + clean[position:])
    try:
        system = read_problem(path).system
    except InputError as error:
        assert error.message.replace("\n", "").isprintable()
    else:
        assert_reads_back(system)
