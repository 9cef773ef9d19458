import json
import shutil
import subprocess
import sys

import pytest
import sympy

from ddeproof.parsing.problems import make_problem
from ddeproof.reports.derivation import derivation_json, derivation_text

AWKWARD = make_problem(
    [
        "x_1'' = -lambda*x_1'(t - 1)^2 + e*exp(Ж(t - D))^2 + atan(z)*exp(1)",
        "Ж' = integral(exp(-s)*Ж(t - s), s, 0, D) + integral(z(t - s), s, 0, 1)",
        "z' = -z(t - 1/2)*a_b_c",
    ],
    parameters={"lambda": 2, "e": "1/3", "D": "0.7", "a_b_c": "1e-30"},
).system


def lines(system, n):
    return [line.strip() for line in derivation_text(system, n, latex=False).splitlines()]


def test_wrights_equation_keeps_alpha_a_symbol():
    shown = lines(None, 2)
    assert "x[0]' = -alpha*(x[0] + 1)*x[2]" in shown
    assert "x[2]' = -x[0] + 4*x[1] - 3*x[2]" in shown
    assert "Δ(z) = alpha*exp(-z) + z" in shown
    assert "e[1] = (4 - z)/(z^2 + 3*z + 4), for x(t - 1)" in shown
    assert "alpha = 2" not in shown


def test_numbers_are_radicals_or_polynomials_in_the_cosine():
    assert "D[1, 1] = -sqrt(2)" in lines(None, 4)
    assert {"c = cos(pi/10)", "0 = 16*c^4 - 20*c^2 + 5", "D[10, 10] = -67"} <= set(lines(None, 10))


def test_a_large_n_gets_closed_forms_only():
    shown = lines(None, 100)
    assert "D[n, n] = -(2*n^2 + 1)/3" in shown
    assert len(shown) < 80
    assert derivation_json(None, 100)["explicit"] is None


def test_the_printed_closed_forms_give_the_derived_entries():
    n, derivation = 5, derivation_json(None, 5)
    explicit = {key: sympy.sympify(value) for key, value in derivation["explicit"].items()}
    formulas = dict(line.split(", for ")[0].split(" = ", 1) for line in derivation["closed_forms"])
    omega = sympy.Poly([int(c) for c in reversed(derivation["node_polynomial"])], sympy.Symbol("x"))

    def value(name, j=0, k=0):
        names = {"n": n, "j": j, "k": k, "θ": explicit["nodes"], "γ": [2, 1, 1, 1, 1, 2], "ω": omega, "x": 3}
        formula = formulas[name].replace("*θ*", "*x*").replace("(θ)", "(x)").replace("(θ -", "(x -")
        return pytest.approx(float(sympy.sympify(formula, locals=names)))

    for j in range(1, n + 1):
        assert float(explicit["nodes"][j]) == value("θ[j]", j)
        assert float(explicit["D1"][j - 1]) == value("D1[j]", j)
        assert float(sum(a * 3**m for m, a in enumerate(explicit["lagrange"][j]))) == value("ℓ(k, θ)", k=j)
        for k in range(1, n + 1):
            name = "D[j, k]" if j != k else "D[j, j]" if j < n else "D[n, n]"
            assert float(explicit["D"][j - 1][k - 1]) == value(name, j, k)


def test_the_derivations_own_symbols_avoid_the_users_names():
    shown = lines(AWKWARD, 7)
    assert any(line.startswith("Δn(ζ)[1, 1] = ") for line in shown)
    assert any(line.startswith("μ[") for line in shown)
    assert any("B[j, k]" in line for line in shown)


def test_the_json_is_plain_data():
    derivation = derivation_json(AWKWARD, 3)
    assert json.loads(json.dumps(derivation)) == derivation
    assert len(derivation["ode"]) == 4 * 4
    assert [len(row) for row in derivation["characteristic"]["ode"]] == [4] * 4


def derive(*arguments):
    command = [sys.executable, "-m", "ddeproof", "derive", "-n", "2", *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False)


def test_the_command_takes_wrights_parameter_without_a_problem():
    assert "alpha = 3" in derive("-p", "alpha=3").stdout


def test_the_commands_json_has_a_status():
    assert json.loads(derive("--json").stdout) == {"status": "derived"} | derivation_json(None, 2)
    assert json.loads(derive("--json", "--latex").stdout)["reason"] == "bad-input"


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs pdflatex")
@pytest.mark.parametrize(("system", "n"), [(None, 10), (None, 60), (AWKWARD, 5), (AWKWARD, 13)])
def test_the_latex_compiles(system, n, tmp_path):
    (tmp_path / "derivation.tex").write_text(derivation_text(system, n, latex=True), encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "derivation.tex"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout[-1000:]
    assert system or "Overfull" not in result.stdout
