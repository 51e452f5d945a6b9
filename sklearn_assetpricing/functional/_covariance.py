"""Covariances of coefficient curves, as a root Z with C = Z'Z.

For several coefficients the curves stand side by side. No dates × dates matrix is
formed.
"""

import numpy as np
from scipy import fft, linalg

from .._core.arrays import Array

_NULL_EIGENVALUE = 1e-12


def automatic_cosines(weights: Array) -> int:
    """Fewer cosines the more persistent the most persistent regressor is.

    `weights` are the least-squares ones, coefficients × dates. The residuals play no
    part: their long memory in the tails escapes every rule based on them.
    """
    n_dates = weights.shape[1]
    persistence = np.max(
        np.sum(weights[:, 1:] * weights[:, :-1], 1) / np.sum(weights**2, 1)
    )
    return int(
        max(4, min(0.2 * n_dates * (1 - persistence), n_dates ** (2 / 3))) + 1e-9
    )


def cosine_root(
    weights: Array, residuals: Array, n_cosines: int
) -> tuple[Array, float]:
    """The scores' low-frequency cosine transforms, and their degrees of freedom."""
    root = np.hstack(
        [fft.dct(own * residuals, axis=0)[1 : n_cosines + 1] for own in weights]
    ) / np.sqrt(2 * n_cosines)
    # Satterthwaite's ν for Q = Φ diag(a²) Φ'. A product of two cosines is a sum of
    # two, so Q is a Toeplitz plus a Hankel matrix of one transform.
    transform = fft.dct(np.sum(weights**2, axis=0).mean(axis=1))
    transform = np.concatenate([transform, [0], -transform[:0:-1]])
    q = linalg.toeplitz(transform[:n_cosines]) + linalg.hankel(
        transform[2 : n_cosines + 2], transform[n_cosines + 1 : 2 * n_cosines + 1]
    )
    q /= transform[0]
    return root, float(np.trace(q) ** 2 / np.sum(q**2))


def published_root(
    weights: Array, residuals: Array, window: Array
) -> tuple[Array, float]:
    """The covariance of appendix A, for errors independent of the factors.

    It need not be positive semi-definite. The root keeps the positive part, and comes
    with the size of the most negative eigenvalue relative to the largest.
    """
    n_coef, n_dates, width = weights.shape
    n_grid = residuals.shape[1]
    side_by_side = weights.transpose(1, 0, 2).reshape(n_dates, -1)
    total = np.zeros((n_coef, n_grid, n_coef, n_grid))
    for lag, factor in enumerate(window):
        errors, products = (
            m[lag:].T @ m[: n_dates - lag] for m in (residuals, side_by_side)
        )
        term = products.reshape(n_coef, width, n_coef, width) * errors[:, None, :]
        total += factor * (term + term.transpose(2, 3, 0, 1) if lag else term)
    values, vectors = np.linalg.eigh(total.reshape(n_coef * n_grid, -1))
    kept = values > _NULL_EIGENVALUE * abs(values[-1])
    return (vectors[:, kept] * np.sqrt(values[kept])).T, -values[0] / np.abs(
        values
    ).max(initial=1e-300)


def principal_components(root: Array, curve: Array) -> tuple[Array, Array]:
    """The eigenvalues of Z'Z, largest first, and the curve's squared scores on them."""
    is_wide = len(root) < root.shape[1]
    values, vectors = np.linalg.eigh(root @ root.T if is_wide else root.T @ root)
    kept = np.flatnonzero(values > _NULL_EIGENVALUE * values[-1])[::-1]
    values, vectors = values[kept], vectors[:, kept]
    return values, (root @ curve @ vectors) ** 2 / values if is_wide else (
        curve @ vectors
    ) ** 2
