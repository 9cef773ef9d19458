import re
from fractions import Fraction
from pathlib import Path

import pytest

from ddeproof.errors import InputError
from ddeproof.parsing.problems import make_problem, read_problem
from support.reading import assert_reads_back

EXAMPLES = sorted((Path(__file__).parents[3] / "examples").glob("*.toml"))

CLEAN = """\
# Größe, "in quotes"
equations = [
    "x' = -µ*x(t - tau)*[1 + y]",
    "y' = x² - y",
]
n = 12
scale = 0.25

[parameters]
"µ" = 2.1000000000000000000001
tau = "pi/2"

[equilibrium]
x = -0.5
"""
MEANT = make_problem(
    ["x' = -μ*x(t - tau)*(1 + y)", "y' = x^2 - y"],
    parameters={"μ": Fraction(21, 10) + Fraction(1, 10**22), "tau": "pi/2"},
    equilibrium={"x": Fraction(-1, 2)},
    n=12,
    scale=Fraction(1, 4),
)
CURLY = re.sub(r'"(.*?)"', r"“\1”", CLEAN).replace("'", "’")

SAVED = {
    **{
        name: CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "stray byte": b"# caf\xe9\n" + CLEAN.encode(),
    "curly quotes": CURLY.encode(),
    "curly quotes in cp1252": CURLY.encode("cp1252"),
    "curly single quotes": CURLY.replace("“", "‘").replace("”", "’").encode(),
    "single quotes": CLEAN.replace('"', "'").encode(),
    "primes": CLEAN.replace("'", "′").encode(),
    "no-break spaces": CLEAN.replace(" ", "\u00a0").encode(),
    "minus": CLEAN.replace("-", "−").encode(),
    "bare Greek key": CLEAN.replace('"µ"', "μ").encode(),
    "bare point": CLEAN.replace("0.", ".").encode(),
    "capitals": CLEAN.replace("equations", "Equation").replace("n =", "N =").replace("[par", "[PAR").encode(),
    "quoted numbers": re.sub(r"= (-?[0-9.]+)\n", r'= "\1"\n', CLEAN).encode(),
    "one text": CLEAN.replace('[\n    "', '"""\n')
    .replace('",\n    "', "\n")
    .replace('",\n]', '"""')
    .encode(),
    "code fence": f"```toml\n{CLEAN}```\n".encode(),
}

FAULTS = {
    "decimal comma": (CLEAN.replace("0.25", "0,25"), "decimal comma"),
    "quoted decimal comma": (CLEAN.replace("-0.5", '"-0,5"'), "decimal comma"),
    "inline decimal comma": ('equations = "x\' = x(t - 1)"\nequilibrium = {x = 0,5}', "decimal point"),
    "unknown key": (CLEAN.replace("scale", "scales"), "Did you mean scale"),
    "parameter at the top": ("tau = 2\n" + CLEAN, r"belongs under \[parameters\]"),
    "setting at the end": (CLEAN + "digits = 6\n", "top of the file"),
    "two spellings": ("N = 4\n" + CLEAN, "twice"),
    "same key": (CLEAN + "x = 1\n", "Line 15.*twice"),
    "bare expression": (CLEAN.replace('"pi/2"', "pi/2"), "Line 11.*double quotes"),
    "no value": (CLEAN.replace("12", ""), "value is missing"),
    "empty value": (CLEAN.replace('"pi/2"', '""'), "value of tau is empty"),
    "unused parameter": (CLEAN.replace("tau =", "k = 1\ntau ="), "never use the parameter k"),
    "setting among parameters": (CLEAN.replace("tau =", "digits = 6\ntau ="), "top of the file"),
    "brackets": ("n = " + "[" * 100_000, "row of brackets"),
    "date": (CLEAN.replace("12", "2020-01-01"), "n must be a real number"),
    "infinite": (CLEAN.replace("0.25", "inf"), "finite"),
    "list of guesses": ('equations = "x\' = x(t - 1)"\nequilibrium = [1]', "table"),
    "table of equations": ('[equations]\nx = "x(t - 1)"', "list of such texts"),
    "empty": ("", "equations is missing"),
    "binary": ("PK\x03\x04\0\0", "not a text file"),
    "large": ("#" * 1_000_001, "1,000,000 bytes"),
    "exponent": (CLEAN.replace("0.25", "1e999999999"), "decimal exponent"),
    "long integer": (CLEAN.replace("12", "1" * 5000), "digits"),
    "nested": ("n = " + "[" * 5000, "nested"),
    "dotted": ("a." * 5000 + "a = 1", "more entries"),
    "long number": ("n = 1." + "1" * 900_000, "20,000 characters"),
}


@pytest.mark.parametrize("kind", SAVED)
def test_a_file_is_read_however_it_was_saved(kind, tmp_path):
    path = tmp_path / "mon problème.toml"
    path.write_bytes(SAVED[kind])
    assert read_problem(path) == MEANT


@pytest.mark.parametrize("kind", FAULTS)
def test_a_faulty_file_is_refused_with_the_cause(kind, tmp_path):
    content, words = FAULTS[kind]
    (tmp_path / "p.toml").write_bytes(content.encode())
    with pytest.raises(InputError, match=f"p.toml: .*{words}") as caught:
        read_problem(tmp_path / "p.toml")
    assert caught.value.reason == "bad-input"


@pytest.mark.parametrize("name", ["missing.toml", ".", "nul\0"])
def test_an_unreadable_path_is_refused(name, tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        read_problem(tmp_path / name)


def test_keywords_override_the_file_name_by_name(tmp_path):
    (tmp_path / "p.toml").write_bytes(("order = 30\nprecision = 99\n" + CLEAN).encode())
    problem = read_problem(str(tmp_path / "p.toml"), parameters={"μ": 3}, equilibrium={"y": 1}, order=5)
    assert problem.system.parameters[0][1].value == 3
    assert problem.system.parameters[1] == MEANT.system.parameters[1]
    assert [guess.value for guess in problem.guess] == [Fraction(-1, 2), 1]
    assert (problem.n, problem.order, problem.precision) == (12, 5, 99)


def test_the_examples_are_read():
    assert len(EXAMPLES) >= 10
    for path in EXAMPLES:
        assert_reads_back(read_problem(path).system)
