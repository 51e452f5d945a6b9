"""Two-pass regressions: on micro portfolios (Barras), and the classical ones."""

from ._formation import form_micro_portfolios
from ._micro import MicroPortfolioTwoPass

__all__ = ["MicroPortfolioTwoPass", "form_micro_portfolios"]
