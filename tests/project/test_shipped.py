import pytest

import ddeproof
from support.commands import ROOT

EXAMPLES = sorted(path.stem for path in (ROOT / "examples").glob("*.toml"))
CERTIFICATES = sorted(path.name for path in (ROOT / "certificates").iterdir() if path.is_dir())


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_is_proved(name):
    proof = ddeproof.prove(ROOT / "examples" / f"{name}.toml", digits=1)
    assert proof.verified
    assert proof.digits >= 1


@pytest.mark.parametrize("name", CERTIFICATES)
def test_each_certificate_loads_and_is_small(name):
    folder = ROOT / "certificates" / name
    result = ddeproof.load(folder)
    assert (
        result.distance.upper > 0
        if isinstance(result, ddeproof.Proof)
        else result.to_dict()["status"] == "proved"
    )
    assert sum(path.stat().st_size for path in folder.iterdir()) < 2_000_000
