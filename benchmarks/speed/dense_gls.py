"""The baseline for banded GLS."""

import numpy as np
from scipy import linalg


def dense_gls(design: np.ndarray, curves: np.ndarray, n_rounds: int) -> None:
    """The published fit and its covariances with dates × dates matrices.

    Each pair of grid points needs its own matrix, built once for all coefficients.
    """
    (n, p), n_grid = design.shape, curves.shape[1]
    lags = np.arange(int(np.ceil(bandwidth := 1.147 * (n / 4) ** (1 / 3))))
    window = (1 - (lags / bandwidth) ** 2) / (n - p - lags)

    def matrix(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        sides = [
            window * [u[k:] @ v[: n - k] for k in lags] for u, v in [(a, b), (b, a)]
        ]
        return linalg.toeplitz(*(np.pad(side, (0, n - len(lags))) for side in sides))

    coef = np.linalg.lstsq(design, curves, rcond=None)[0]
    for _ in range(n_rounds):
        weighted = [
            linalg.solve(matrix(e, e), design, assume_a="pos").T
            for e in (curves - design @ coef).T
        ]
        weights = [np.linalg.solve(w @ design, w) for w in weighted]
        coef = np.column_stack([w @ c for w, c in zip(weights, curves.T, strict=True)])
    errors = (curves - design @ coef).T
    for t in range(n_grid):
        for s in range(t + 1):
            weights[t] @ matrix(errors[t], errors[s]) @ weights[s].T
