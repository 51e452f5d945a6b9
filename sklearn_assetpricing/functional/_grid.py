"""The grid that the curves live on."""

import numpy as np
import pandas as pd
from scipy.interpolate import BSpline

from .._core.arrays import Array
from .._core.linalg import truncated_svd


def grid_points(labels: pd.Index) -> Array:
    """The column labels if they are floats, or midpoints of equal parts of [0, 1]."""
    if labels.dtype.kind == "f" and np.isfinite(labels).all():
        return labels.to_numpy(dtype=np.float64, copy=True)
    return (np.arange(len(labels)) + 0.5) / len(labels)


def quadrature_roots(grid: Array) -> Array:
    """The square root of each point's width, scaled so that an even grid gives ones."""
    widths = np.ones(len(grid))
    if len(grid) > 1:
        order = np.argsort(grid)
        widths[order] = np.gradient(grid[order])
    return np.sqrt(widths / widths.mean())


def smooth(curves: Array, grid: Array, n_basis: int) -> Array:
    """Each curve's least-squares fit by B-splines, cubic from four functions on."""
    if n_basis >= len(grid):
        return curves
    degree = min(3, n_basis - 1)
    knots = np.pad(
        np.linspace(grid.min(), grid.max(), n_basis - degree + 1), degree, "edge"
    )
    basis, _, _ = truncated_svd(BSpline.design_matrix(grid, knots, degree).toarray())
    return curves @ basis @ basis.T
