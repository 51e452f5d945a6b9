"""Factors and the whole cross-section (Kokoszka, Miao, Reimherr and Taoufik)."""

from ._curves import return_curves
from ._estimator import FunctionalFactorRegression

__all__ = ["FunctionalFactorRegression", "return_curves"]
