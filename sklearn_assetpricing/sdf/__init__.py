"""Linear stochastic discount factors (Gospodinov, Kan and Robotti, 2014)."""

from ._estimator import HJDistanceSDF

__all__ = ["HJDistanceSDF"]
