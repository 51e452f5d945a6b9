"""Ken French files, alignment of dates, and each paper's simulated design."""

from ._align import align
from ._french import french_tables, read_french
from ._french_fetch import fetch_french
from ._sdf import make_sdf_data

__all__ = ["align", "fetch_french", "french_tables", "make_sdf_data", "read_french"]
