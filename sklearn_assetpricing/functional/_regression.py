"""Least squares and iterated GLS at each point of the grid.

Equation numbers are those of Kokoszka, Miao, Reimherr and Taoufik (2018).
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from .._core.arrays import Array

MAX_ROUNDS = 50
_TOLERANCE = 1e-4


class IndefiniteWeightsError(ArithmeticError):
    """The printed estimate of the errors' covariance is not positive definite."""


@dataclass(frozen=True)
class Regression:
    """Coefficient curves. Their error at t is Σ_n weights_n(t) errors_n(t)."""

    coef: Array  # coefficients × grid
    weights: (
        Array  # coefficients × dates × grid, or × 1 if they are the same throughout
    )
    residuals: Array  # dates × grid
    leverage: Array  # dates × grid, or × 1
    n_rounds: int = 0
    converged: bool = True


def least_squares(design: Array, to_raw: Array, curves: Array) -> Regression:
    """(2.2), for a design whitened to second moment I."""
    solver = design.T / len(design)
    white = solver @ curves
    leverage = np.sum(design * solver.T, axis=1, keepdims=True)
    return Regression(
        to_raw @ white, (to_raw @ solver)[:, :, None], curves - design @ white, leverage
    )


def lag_weights(n_dates: int, rank: int, *, published: bool) -> Array:
    """What multiplies the sum of products at lags 0, 1, ... to give a covariance.

    The printed Epanechnikov window and divisor can be indefinite; Bartlett's with a
    constant divisor cannot.
    """
    bandwidth = 1.147 * (n_dates / 4) ** (1 / 3)
    lags = np.arange(min(np.ceil(bandwidth), n_dates - rank))
    if published:
        return (1 - (lags / bandwidth) ** 2) / (n_dates - rank - lags)
    return (1 - lags / bandwidth) / (n_dates - rank)


def iterated_gls(
    design: Array, to_raw: Array, curves: Array, window: Array, *, whitened: bool
) -> Regression:
    """(2.4), until no curve moves by more than a hundredth of its standard error.

    The weights and residuals are those of the whitened regression if `whitened`, and
    of the original dates otherwise.
    """
    n_dates, n_grid = curves.shape
    white = design.T @ curves / n_dates
    variances = np.empty((len(to_raw), n_grid))
    n_rounds, converged = 0, False
    while n_rounds < MAX_ROUNDS and not converged:
        n_rounds += 1
        previous, bands = white.copy(), _autocovariances(curves, design @ white, window)
        for t in range(n_grid):
            _, regressors, target = _whiten(bands[:, t], design, curves[:, t])
            inverse = np.linalg.inv(regressors.T @ regressors)
            white[:, t] = inverse @ (target @ regressors)
            variances[:, t] = np.sum(to_raw @ inverse * to_raw, axis=1)
        moves = np.sum((to_raw @ (white - previous)) ** 2, axis=1)
        converged = bool(np.all(moves <= _TOLERANCE * variances.sum(axis=1)))

    weights = np.empty((len(to_raw), n_grid, n_dates))
    residuals, leverage = curves - design @ white, np.empty_like(curves)
    for t in range(n_grid):
        root, regressors, target = _whiten(bands[:, t], design, curves[:, t])
        solver = regressors @ np.linalg.inv(regressors.T @ regressors)
        leverage[:, t] = np.sum(solver * regressors, axis=1)
        if whitened:
            residuals[:, t] = target - regressors @ white[:, t]
        else:
            solver = lapack.dtbtrs(root, solver, uplo="L", trans="T")[0]
        weights[:, t] = to_raw @ solver.T
    return Regression(
        to_raw @ white,
        weights.transpose(0, 2, 1),
        residuals,
        leverage,
        n_rounds,
        converged,
    )


def _autocovariances(curves: Array, fitted: Array, window: Array) -> Array:
    """lags × grid: the diagonals of each W(t)."""
    errors = curves - fitted
    sums = [
        np.einsum("nt,nt->t", errors[lag:], errors[: len(errors) - lag])
        for lag in range(len(window))
    ]
    bands = window[:, None] * sums
    # Where the fit is exact any weights will do; a tiny variance keeps it out of the
    # stopping rule.
    exact = sums[0] <= 1e-24 * np.einsum("nt,nt->t", curves, curves)
    bands[:, exact] = 0
    bands[0, exact] = 1e-12 * bands[0].max()
    return bands


def _whiten(band: Array, design: Array, target: Array) -> tuple[Array, Array, Array]:
    """The banded Cholesky factor of W, and the data premultiplied by its inverse."""
    matrix = np.repeat(band[None, :], len(design), axis=0).T
    root, failed = lapack.dpbtrf(matrix, lower=1, overwrite_ab=1)
    if failed:
        raise IndefiniteWeightsError
    both = lapack.dtbtrs(
        root, np.vstack([design.T, target]).T, uplo="L", overwrite_b=1
    )[0]
    return root, both[:, :-1], both[:, -1]
