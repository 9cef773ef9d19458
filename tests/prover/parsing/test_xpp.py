"""An .ode file gives the equations that XPPAUT integrates, or is refused."""

import shutil
import subprocess

import pytest

from ddeproof.errors import InputError
from ddeproof.parsing.problems import make_problem, read_problem
from support.commands import ROOT
from support.reading import assert_reads_back, value_of

FILE = """\
# every kind of line that is read, with a \\ in a comment
" a remark
PARAM Beta=2, e=-.5 unused=3
number k=1e-1
p tau=2
!twice=2*BETA
f(x,spare)=x/(1+x^2)
drive=f(delay(X,tau),y)*twice
noise=ran(1)
dX/dT=drive-e*x^2/k+ \\
  heav(y)*log10(x)
y'=-x**2+max(y,k)
aux seen=noise
init x=0.9
y(0)=beta-t
@ delay=10, meth=rk4
d
Whatever follows is ignored.
"""
REFUSED = {
    "x'=delay(x,1)^2^3": "ambiguous",
    "par a=2/3\nx'=a*delay(x,1)": "!a=2/3",
    "par a=1,A=2\nx'=a*delay(x,1)": "letter case",
    "par a=2\nx'=a(1-delay(x,1))": "needs *",
    "x'=x(t-1)": "delay(x,tau)",
    "x'=e*delay(x,1)": "e has no value",
    "u=v\nv=delay(x,1)\nx'=u": "before XPPAUT has computed it",
    "u=f(1)\nf(z)=z*v\nv=delay(x,1)\nx'=u": "before XPPAUT has computed it",
    "!u=x\nx'=u*delay(x,1)": "Remove its !",
    "x'=delay(x,1)" + "+0" * 600: "cuts a line",
    "par a=1": "no differential equation",
    "x'=delay(x,1)\ninit z=1": "the variables are x",
    "\n" * 20_000: "lines",
}
UNSUPPORTED = {
    "@ total=9, METH=discrete": "difference",
    "y(t+1)=y": "difference",
    "global 1 x-1 {x=0}": "global",
    "wiener w": "wiener",
    "table w w.tab": "table",
    "markov z 2": "markov",
    "set one {a=1}": "set",
    "#include more.ode": "included",
    "y[1..3]'=x": "Arrays",
    "y(t)=int{exp(-t)#x}": "Volterra",
    "y'=int{exp(-t)#x}": "Volterra",
    "0=x-y": "Algebraic",
    "y'=if(x>0)then(1)else(0)": "heav",
    "y'=ran(1)": "ran",
    "y'=sin(T)": "autonomous",
    "u=x^2\ny'=delay(u,1)": "only a variable",
    "y'=delay(x+1,1)": "only a variable",
}


@pytest.fixture
def read(tmp_path):
    def reader(text, **overrides):
        (tmp_path / "model.ODE").write_text(text, "utf-8")
        return read_problem(tmp_path / "model.ODE", **overrides)

    return reader


def test_each_kind_of_line(read):
    plain = make_problem(
        [
            "X' = X(t-tau)/(1 + X(t-tau)^2)*(2*Beta) - e*X^2/k + step(y)*(log(X)/log(10))",
            "y' = -X^2 + max(y, k)",
        ],
        parameters={"Beta": 2, "e": -0.5, "k": 0.1, "tau": 2},
        equilibrium={"X": 0.9, "y": "2 - 0"},
    )
    assert read(FILE) == plain
    assert_reads_back(plain.system)


def test_overrides_ignore_the_case(read):
    problem = read(FILE, parameters={"BETA": 7}, equilibrium={"x": 3})
    assert dict(problem.system.parameters)["BETA"].value == 7
    assert problem.guess[0].value == 3
    with pytest.raises(InputError, match="never use the parameter unused"):
        read(FILE, parameters={"unused": 1})


@pytest.mark.parametrize("text", REFUSED, ids=lambda text: text[:40])
def test_a_refusal_names_its_cause(read, text):
    with pytest.raises(InputError) as caught:
        read(text)
    assert (caught.value.reason, REFUSED[text] in caught.value.message) == ("bad-input", True)


@pytest.mark.parametrize(("line", "words"), UNSUPPORTED.items())
def test_nothing_is_dropped(read, line, words):
    with pytest.raises(InputError) as caught:
        read(f"x'=-delay(x,1)\n{line}\ndone")
    assert (caught.value.reason, words in caught.value.message) == ("unsupported", True)


def test_toml_is_still_read_under_this_name(read):
    assert read('equations = "x\' = -x(t - 1)"') == make_problem("x' = -x(t - 1)")


def test_the_example_is_read():
    assert read_problem(ROOT / "examples/delayed-feedback.ode").system.variables == ("x",)


@pytest.mark.skipif(not shutil.which("xppaut"), reason="XPPAUT is not installed")
def test_xppaut_agrees_on_precedence_and_scope(read, tmp_path):
    constants = ["-a^2", "a^b/2*a", "a/b/2", "-sin(A)**2", "log(b)-log10(b)", "g(3)", "c-(-a)^2", "1e-1*e"]
    rows = [f"x{number}'={constant}" for number, constant in enumerate(constants)]
    head = ["par a=2,b=3,e=5", "!c=a*b", "f(u)=u+a", "g(a)=f(a)*a", "y'=delay(y,1)"]
    system = read("\n".join([*head, *rows, "@ total=1,dt=1,meth=euler,delay=2", "done\n"])).system
    subprocess.run(["xppaut", "model.ODE", "-silent"], cwd=tmp_path, capture_output=True, timeout=60)
    after_one_step = (tmp_path / "output.dat").read_text().splitlines()[1].split()[2:]
    ours = [value_of(tree, {"a": 2, "b": 3, "e": 5}) for tree in system.equations[1:]]
    assert ours == pytest.approx([float(value) for value in after_one_step], rel=1e-6)
