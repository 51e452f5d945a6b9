"""Rolling windows, and fitting an estimator in each."""

from ._fit import fit_windows
from ._windows import Window, characteristic_windows, rolling_windows

__all__ = ["Window", "characteristic_windows", "fit_windows", "rolling_windows"]
