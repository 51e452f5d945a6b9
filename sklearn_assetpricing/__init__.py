"""Empirical asset-pricing methods as scikit-learn estimators."""

from . import datasets, exceptions, plotting, windows
from ._core.results import HypothesisTestResult
from .exceptions import IdentificationWarning, InferenceError
from .projected_pca import ArbitrageNetwork, ProjectedPCAAlpha
from .sdf import HJDistanceSDF
from .selection import UselessFactorSelector

__version__ = "0.1.0"

__all__ = [
    "ArbitrageNetwork",
    "HJDistanceSDF",
    "HypothesisTestResult",
    "IdentificationWarning",
    "InferenceError",
    "ProjectedPCAAlpha",
    "UselessFactorSelector",
    "datasets",
    "exceptions",
    "plotting",
    "windows",
]
