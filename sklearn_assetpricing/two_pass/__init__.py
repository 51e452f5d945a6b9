"""Two-pass regressions: on micro portfolios (Barras), and the classical ones."""

from ._classical import TwoPassRegression
from ._formation import form_micro_portfolios
from ._grs import grs_test
from ._micro import MicroPortfolioTwoPass

__all__ = [
    "MicroPortfolioTwoPass",
    "TwoPassRegression",
    "form_micro_portfolios",
    "grs_test",
]
