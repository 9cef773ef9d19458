"""The commands with places that take nothing, with Ctrl-C, and on a terminal."""

import errno
import json
import os
import pty
import re
import subprocess
import sys
import tempfile
from contextlib import suppress

import pytest

import ddeproof
from ddeproof import api
from ddeproof.cli import main
from support.commands import WRIGHT, python


@pytest.fixture(scope="module")
def proof():
    return ddeproof.roots(WRIGHT, n=3)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: (main([*map(str, arguments), "--json"]), json.loads(capsys.readouterr().out))


def refusing(number):
    def refuse(*arguments, **keywords):
        raise OSError(number, os.strerror(number))

    return refuse


@pytest.mark.parametrize("command", [("prove", WRIGHT), ("reproduce",), ("roots", WRIGHT, "-o", "a/b")])
def test_an_unwritable_place_is_refused_before_the_proof(run, monkeypatch, command):
    monkeypatch.setattr(api, command[0], lambda **_: pytest.fail("The proof has started."))
    monkeypatch.setattr(os, "mkdir", refusing(errno.EROFS))
    status, result = run(*command)
    assert status == 2 and "Read-only" in result["message"]


@pytest.mark.parametrize("flags", [(), ("-o", "out/below"), ("-o", "a/" + "b" * 300)])
def test_an_impossible_name_is_refused_before_the_proof(run, monkeypatch, tmp_path, flags):
    monkeypatch.setattr(api, "prove", lambda **_: pytest.fail("The proof has started."))
    (tmp_path / "out").write_text("mine")
    assert run("prove", WRIGHT, *flags)[0] == 2
    assert os.listdir() == ["out"]


def test_a_finished_proof_is_kept_elsewhere_or_at_least_stated(run, monkeypatch, tmp_path, proof):
    def spoiling(**_):
        (tmp_path / "place").write_text("mine")
        return proof

    monkeypatch.setattr(api, "roots", spoiling)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    status, result = run("roots", WRIGHT, "-o", "place")
    assert status == 2 and ddeproof.load(re.search(r"is in (\S+) instead", result["message"])[1]) == proof
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "place"))
    monkeypatch.setattr(os, "fsync", refusing(errno.ENOSPC))
    status, result = run("roots", WRIGHT, "-o", "other")
    assert status == 1 and repr(proof) in result["message"]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("arguments", [("roots", WRIGHT, "-n", "2"), ("prove", "--json"), ("--help",)])
def test_a_full_standard_output(arguments):
    with open("/dev/full", "w") as full:
        command = [sys.executable, "-m", "ddeproof", *arguments]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1
    assert done.stderr.startswith("Output lost") and done.stderr.count("\n") == 1


INTERRUPTING = """
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
def interrupt(event, arguments):
    if event == "import" and arguments[0] == %r:
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            raise ImportError("as an extension module would") from None
sys.addaudithook(interrupt)
"""


@pytest.mark.parametrize("module", ["gmpy2", "click", "sympy"])
@pytest.mark.parametrize("start", [("-m", "ddeproof"), ("bin/ddeproof",)])
def test_ctrl_c_during_the_imports(tmp_path, start, module):
    (tmp_path / "sitecustomize.py").write_text(INTERRUPTING % module)
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/ddeproof").write_text("from ddeproof.cli import script; raise SystemExit(script())")
    path = {"PYTHONPATH": os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])}
    done = python(*start, "prove", WRIGHT, "--json", cwd=tmp_path, environment=path)
    assert (done.returncode, json.loads(done.stdout)["reason"], done.stderr) == (130, "interrupted", "")


def on_a_terminal(script):
    """Return what the script shows on the terminal, and what it prints."""
    ours, theirs = pty.openpty()
    opening = "from ddeproof.cli import console, progress_bar; progress_bar._QUIET_SECONDS = 0.01\n"
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    command, shown = [sys.executable, "-c", opening + script], b""
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=theirs, env=environment, text=True
    ) as child:
        os.close(theirs)
        with suppress(OSError), open(ours, "rb", buffering=0) as terminal:
            while more := terminal.read(10_000):
                shown += more
        return shown.decode(), child.stdout.read()


def test_a_stage_that_is_told_once_is_shown_with_an_estimate_and_no_thread():
    shown, printed = on_a_terminal("""
import sys, time
from ddeproof.progress import Step, report
with console.progress_line(False) as progress:
    progress("first [stage]", None)
    time.sleep(0.5)
    report(progress, Step("second", share=0))
    time.sleep(0.1)
    report(progress, Step("second", share=0.01, detail="1 of 100"))
    time.sleep(0.5)
    print(len(sys._current_frames()))
""")
    assert "first [stage]" in shown and re.search(r"second, 1 of 100 .* about \d+ \w+ left", shown)
    assert printed == "1\n"
