"""Displays: each holds the numbers of one picture and draws them with matplotlib."""

from ._alpha_curves import AlphaCurveDisplay
from ._elimination import EliminationPathDisplay
from ._mean_returns import MeanReturnsDisplay
from ._network import ArbitrageNetworkDisplay
from ._windows import WindowTestDisplay

__all__ = [
    "AlphaCurveDisplay",
    "ArbitrageNetworkDisplay",
    "EliminationPathDisplay",
    "MeanReturnsDisplay",
    "WindowTestDisplay",
]
