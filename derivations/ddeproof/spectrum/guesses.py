"""Floating-point guesses of characteristic roots. Nothing here is believed."""

from ddeproof.compiled.probes import Point, Reading
from ddeproof.spectrum.characteristic import Characteristic


def guess_roots(characteristic: Characteristic, n: int) -> list[complex]:
    """Return the eigenvalues with Im ≥ 0 of the pseudospectral matrix with n + 1 nodes, rightmost first."""
    import numpy as np

    model, size = characteristic.model, characteristic.size
    max_delay = model.max_delay.guess()
    # Time is in units of τ, and the nodes are mapped to [−1, 1].
    nodes = np.cos(np.arange(n + 1) * np.pi / n)
    to_chebyshev = np.linalg.inv(np.polynomial.chebyshev.chebvander(nodes, n))
    derivative = (
        2 * np.polynomial.chebyshev.chebvander(nodes, n - 1) @ np.polynomial.chebyshev.chebder(to_chebyshev)
    )

    def weights(reading: Reading) -> "np.ndarray":
        if isinstance(reading, Point):
            lags, masses = np.array([reading.end.guess()]), np.ones(1)
        else:
            start, length = reading.start.guess(), (reading.end - reading.start).guess()
            points, masses = np.polynomial.legendre.leggauss(n + 60)
            lags = start + length * (points + 1) / 2
            kernel = sum(
                np.exp(term.rate.guess() * lags)
                * np.polyval([c.guess() for c in term.polynomial[::-1]], lags)
                for term in reading.kernel
            )
            masses = masses * kernel * length / 2
        return np.asarray(
            masses @ np.polynomial.chebyshev.chebvander(1 - 2 * lags / max_delay, n) @ to_chebyshev
        )

    with np.errstate(all="ignore"):
        blocks = np.zeros((size, n + 1, size, n + 1))
        for k in range(size):
            blocks[k, 1:, k, :] = derivative[1:]
        for equation, variable, j, partial in characteristic.couplings:
            blocks[equation, 0, variable, :] += (
                max_delay * partial.guess() * weights(characteristic.readings[j])
            )
        try:
            eigenvalues = np.linalg.eigvals(blocks.reshape(size * (n + 1), -1)) / max_delay
        except np.linalg.LinAlgError:
            return []
    return sorted((complex(z) for z in eigenvalues if np.isfinite(z) and z.imag >= 0), key=lambda z: -z.real)
