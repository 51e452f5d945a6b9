"""Read and download the files of the Kenneth R. French Data Library."""

from ._french import french_tables, read_french
from ._french_fetch import fetch_french

__all__ = ["fetch_french", "french_tables", "read_french"]
