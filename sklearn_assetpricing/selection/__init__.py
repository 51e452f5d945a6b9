"""Factor selection."""

from ._selector import UselessFactorSelector

__all__ = ["UselessFactorSelector"]
