"""Under "Theorem (verified)" stands only what the verifier has checked."""

import ddeproof


def test_advice_stands_apart_and_does_not_say_that_n_must_grow():
    equation = "x' = -1.56x(t-1)"
    theorem, note = repr(ddeproof.roots(equation, n=3)).split("Note (not part of the theorem).")
    assert "The DDE has no unstable root, but the ODE has exactly 2" in theorem
    assert "larger" not in theorem + note
    assert "try another n" in note
    smaller = ddeproof.roots(equation, n=2)
    assert smaller.ode.eigenvalues == smaller.dde.eigenvalues == ()
    assert "Note" not in repr(smaller)
