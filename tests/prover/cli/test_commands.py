import json
import os
import pty
import subprocess
import sys
from fractions import Fraction

import pytest

import ddeverify
from ddeproof.cli import main
from ddeproof.cli.program import program
from support.commands import ROOT, WRIGHT, python


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        status = main(list(map(str, arguments)))
        return status, *capsys.readouterr()

    return command


def test_the_theorem_comes_first_and_the_certificate_verifies(run, tmp_path):
    status, out, err = run("prove", WRIGHT)
    assert (status, err) == (0, "")
    assert out.startswith("Theorem (verified).")
    assert "x' = -2*x(t - 1)*(1 + x)" in out
    assert "\x1b" not in out
    assert ddeverify.verify(tmp_path / "out" / "proof")


def test_json_has_the_documented_keys(run):
    status, out, _ = run("prove", ROOT / "examples/wright.toml", "--json", "--at-nodes")
    result = json.loads(out)
    assert status == 0
    assert set(result) == {
        "notes",
        *("status", "verified", "certificate", "equations", "parameters", "n", "order", "precision", "scale"),
        *(
            "unstable_dimension",
            "equilibrium",
            "eigenvalues",
            "components",
            "tails",
            "errors",
            "digits",
            "distance",
        ),
        "distance_at_nodes",
    }
    assert (result["status"], result["verified"], result["certificate"]) == ("proved", True, "out/wright")
    lower, upper = map(Fraction, result["distance"])
    assert Fraction("1.2523272706e-9") < lower < upper < Fraction("1.2523272708e-9")


def test_flags_override_the_file(run):
    flags = "-p", "alpha=2.2", "-n", 6, "--scale", "0.05", "--order", 7, "--precision", 90, "--no-verify"
    result = json.loads(run("prove", ROOT / "examples/wright.toml", *flags, "--json")[1])
    expected = {"parameters": {"alpha": "2.2"}, "n": 6, "scale": "0.05", "order": 7, "precision": 90}
    assert result | expected | {"verified": False} == result


def test_an_unverified_theorem_says_so(run):
    assert "verified" not in run("prove", WRIGHT, "--no-verify")[1]


def test_a_stable_equilibrium_is_a_result(run):
    status, out, _ = run("prove", "x' = -x(t-1)(1+x)", "--json")
    result = json.loads(out)
    assert (status, result["status"], result["unstable_dimension"]) == (0, "proved", 0)
    assert "distance" not in result


def test_roots_reports_counts_that_differ_and_writes_nothing(run, tmp_path):
    status, out, _ = run("roots", WRIGHT, "-n", 1)
    assert status == 0
    assert "The DDE has exactly 2 unstable roots, but the ODE has no unstable root" in " ".join(out.split())
    assert not list(tmp_path.iterdir())


def test_reproduce_shows_the_papers_figures_only_at_its_parameters(run):
    assert "1.956701163090857e-9" in run("reproduce", "--no-verify")[1]
    assert "Kepley" not in run("reproduce", "--order", 8, "--scale", "0.02")[1]


def test_quiet_prints_nothing(run):
    assert run("prove", WRIGHT, "--quiet") == (0, "", "")


def test_default_folders_never_replace_another_proof(run, tmp_path):
    for n in (4, 5, 4):
        run("prove", WRIGHT, "-n", n, "--no-verify")
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["proof", "proof-2"]


@pytest.mark.parametrize(
    ("arguments", "status", "reason"),
    [
        ((WRIGHT, "-n", 1), 1, "dimension-mismatch"),
        ((WRIGHT, "--scale", 5), 1, "scale-too-large"),
        (("x' = 1e400x(t-1)",), 1, "limit"),
        ((WRIGHT, "-n", "ten"), 2, "bad-input"),
        ((WRIGHT, "-n", 0), 2, "bad-input"),
        ((WRIGHT, "--frobnicate"), 2, "bad-input"),
        ((WRIGHT, "-p", "a"), 2, "bad-input"),
        (("x' = a*x(t-1)", "-p", "a=1", "-p", "a=2"), 2, "bad-input"),
        (("missing.toml",), 2, "bad-input"),
        ((), 2, "bad-input"),
        (("x' = floor(x(t-1))",), 2, "unsupported"),
    ],
)
def test_a_failure_is_one_json_object_or_one_message(run, tmp_path, arguments, status, reason):
    found, out, err = run("prove", *arguments, "--json")
    assert (found, json.loads(out)["status"], json.loads(out)["reason"], err) == (
        status,
        "failed",
        reason,
        "",
    )
    found, out, err = run("prove", *arguments)
    assert (found, out) == (status, "")
    assert f"({reason})" in err
    assert not list(tmp_path.iterdir())


def test_a_rejection_by_the_verifier_is_never_called_proved(run, monkeypatch, tmp_path):
    monkeypatch.setattr("ddeproof.manifolds.order.enclose_distance", lambda *_: (Fraction(1), Fraction(2)))
    status, out, _ = run("prove", WRIGHT, "--json")
    assert (status, json.loads(out)["reason"]) == (1, "not-verified")
    assert not list(tmp_path.iterdir())


def test_control_characters_do_not_reach_the_terminal(run):
    assert "\x1b" not in "".join(run("prove", WRIGHT, "--no-verify", "-o", "a\x1b[2Jb")[1:])
    assert "\x1b" not in "".join(run("prove", "x' = \x1b[2J")[1:])


@pytest.mark.parametrize("command", sorted(program.commands))
def test_help_shows_an_example(run, command):
    status, out, _ = run(command, "--help")
    assert status == 0
    assert f"ddeproof {command} " in out.partition("Example")[2]


def test_optimised_python_on_an_ascii_terminal(tmp_path):
    arguments = "-O", "-m", "ddeproof", "prove", "x' = -α x(t-1)(1+x)", "-p", "α=2", "-o", "é è"
    done = python(*arguments, cwd=tmp_path, environment={"PYTHONIOENCODING": "ascii"})
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.isascii()
    assert "alpha = 2" in done.stdout
    assert ddeverify.verify(tmp_path / "é è")


@pytest.mark.parametrize(("no_color", "styled"), [("", True), ("1", False)])
def test_a_terminal_gets_style_unless_no_color_is_set(no_color, styled):
    ours, theirs = pty.openpty()
    environment = os.environ | {"NO_COLOR": no_color, "TERM": "xterm"}
    command = [sys.executable, "-m", "ddeproof", "prove", "x' ="]
    subprocess.run(command, stderr=theirs, env=environment, check=False)
    shown = os.read(ours, 10_000)
    os.close(ours), os.close(theirs)
    assert b"bad-input" in shown
    assert (b"\x1b[" in shown) == styled


@pytest.mark.parametrize("default", [False, True, None])
def test_no_default_of_click_skips_the_verifier(monkeypatch, default):
    flags = [(c, p) for c in program.commands.values() for p in c.params if "--no-verify" in p.opts]
    assert len(flags) >= 5
    for command, flag in flags:
        monkeypatch.setattr(flag, "default", default)
        for arguments, verifies in ([], True), (["--no-verify"], False):
            context = command.make_context(command.name, arguments, resilient_parsing=True)
            assert context.params["verify"] is verifies
