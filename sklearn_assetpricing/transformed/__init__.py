"""Factor models with transformed factors (Kong, Li and Zhang)."""

from ._diagnostics import expanding_window_errors, recover_factors
from ._estimator import TransformedFactorModel

__all__ = ["TransformedFactorModel", "expanding_window_errors", "recover_factors"]
