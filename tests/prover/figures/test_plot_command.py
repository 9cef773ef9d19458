import json

import pytest

import ddeproof
from ddeproof.cli import main

WRIGHT = "x' = -2*x(t - 1)*(1 + x)"


@pytest.fixture
def certificate(tmp_path):
    return ddeproof.prove(WRIGHT, n=4, scale=0.01, digits=2).save(tmp_path / "proof")


def test_a_certificate_with_its_figures_still_verifies_and_can_be_replaced(certificate, capsys):
    assert main(["plot", str(certificate), "--json"]) == 0
    paths = {name: certificate / f"{name}.png" for name in ("spectra", "manifold", "decay")}
    assert json.loads(capsys.readouterr().out) == {
        "status": "proved",
        "verified": True,
        "certificate": str(certificate),
        "figures": {name: str(path) for name, path in paths.items()},
        "warnings": [],
    }
    assert ddeproof.load(certificate).n == 4
    ddeproof.roots(WRIGHT, n=5).save(certificate)
    assert ddeproof.load(certificate).n == 5
    assert all(path.read_bytes().startswith(b"\x89PNG") for path in paths.values())
    assert main(["plot", str(certificate), "-o", str(certificate / "new"), "--format", "PDF", "--quiet"]) == 0
    assert capsys.readouterr().out == ""
    assert [path.name for path in (certificate / "new").iterdir()] == ["spectra.pdf"]


def test_one_foreign_file_stops_all_writing(certificate, capsys):
    (certificate / "decay.png").write_bytes(b"precious")
    assert main(["plot", str(certificate)]) == 2
    assert "left alone" in capsys.readouterr().err
    assert [path.read_bytes() for path in certificate.glob("*.png")] == [b"precious"]


def test_a_false_certificate_is_not_drawn(certificate, capsys):
    path = certificate / "distance.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"distance": ["0", "1e-30"]}))
    assert main(["plot", str(certificate), "--json"]) == 1
    assert json.loads(capsys.readouterr().out)["reason"] == "not-verified"
    assert not list(certificate.glob("*.png"))


@pytest.mark.parametrize(
    ("keywords", "complaint"), [({"format": "jpg"}, "png, pdf or svg"), ({"folder": "a.pdf"}, "like a file")]
)
def test_bad_arguments_are_named(tmp_path, keywords, complaint):
    with pytest.raises(ddeproof.InputError, match=complaint):
        ddeproof.plot(tmp_path, **keywords)
