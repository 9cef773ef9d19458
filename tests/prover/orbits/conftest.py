import pytest

import ddeproof
from support.commands import WRIGHT


@pytest.fixture(scope="session")
def wright():
    return ddeproof.orbit(WRIGHT)
