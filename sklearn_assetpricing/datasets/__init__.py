"""Ken French files, alignment of dates, and each paper's simulated design."""

from ._align import align
from ._french import french_tables, read_french
from ._french_fetch import fetch_french
from ._functional import make_functional_data
from ._micro_portfolios import make_micro_portfolio_data
from ._projected_pca import make_projected_pca_data
from ._sdf import make_sdf_data
from ._stock_panel import make_stock_panel
from ._transformed import make_transformed_data

__all__ = [
    "align",
    "fetch_french",
    "french_tables",
    "make_functional_data",
    "make_micro_portfolio_data",
    "make_projected_pca_data",
    "make_sdf_data",
    "make_stock_panel",
    "make_transformed_data",
    "read_french",
]
