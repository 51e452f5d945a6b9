"""Empirical asset-pricing methods as scikit-learn estimators."""

from . import datasets, exceptions, plotting
from ._core.results import HypothesisTestResult
from .exceptions import IdentificationWarning, InferenceError
from .sdf import HJDistanceSDF
from .selection import UselessFactorSelector

__version__ = "0.1.0"

__all__ = [
    "HJDistanceSDF",
    "HypothesisTestResult",
    "IdentificationWarning",
    "InferenceError",
    "UselessFactorSelector",
    "datasets",
    "exceptions",
    "plotting",
]
