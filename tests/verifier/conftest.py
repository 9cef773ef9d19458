import pytest
from flint import ctx


@pytest.fixture
def precise():
    """For tests that call below `verify`, which sets the precision itself."""
    with ctx.workprec(160):
        yield
