"""Displays: each holds the numbers of one picture and draws them with matplotlib."""

from ._elimination import EliminationPathDisplay
from ._mean_returns import MeanReturnsDisplay

__all__ = ["EliminationPathDisplay", "MeanReturnsDisplay"]
