"""Wording and delivery of errors and warnings."""

import inspect
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

_PACKAGE = str(Path(__file__).parents[1])


def warn(message: str, category: type[Warning]) -> None:
    """Warn, blaming the first caller outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def show(label: Any) -> str:
    """Spell a label as the user would type it."""
    return repr(str(label)) if isinstance(label, str | np.str_) else str(label)


def listing(labels: Iterable[Any], most: int = 6) -> str:
    """Spell the first few labels and count the rest."""
    labels = list(labels)
    shown = ", ".join(show(label) for label in labels[:most])
    return shown if len(labels) <= most else f"{shown} and {len(labels) - most} more"
