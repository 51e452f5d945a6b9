"""Mispricing as a function of characteristics (Ge, Li and Linton, 2020)."""

from ._estimator import ProjectedPCAAlpha
from ._network import ArbitrageNetwork

__all__ = ["ArbitrageNetwork", "ProjectedPCAAlpha"]
