"""Axes to draw on, and the estimator to draw from."""

from typing import Any

from sklearn.pipeline import Pipeline
from sklearn.utils.validation import check_is_fitted


def pyplot() -> Any:
    try:
        import matplotlib.pyplot as plt
    except ImportError as error:
        raise ImportError(
            "Plotting needs matplotlib. Install it with `pip install matplotlib`, or "
            "install this package with its `plot` extra."
        ) from error
    return plt


def get_axes(ax: Any, size: tuple[float, float] = (6.4, 4.8)) -> Any:
    """The given axes, or those of a new figure."""
    if ax is None:
        _, ax = pyplot().subplots(figsize=size, layout="constrained")
    return ax


def find_fitted(estimator: Any, kind: type) -> Any:
    """The fitted `kind` that the estimator is, or holds as a step or a best fit."""
    pending = [estimator]
    while pending:
        candidate = pending.pop()
        if isinstance(candidate, kind):
            check_is_fitted(candidate)
            return candidate
        if isinstance(candidate, Pipeline):
            pending.extend(step for _, step in candidate.steps)
        for holder in ("best_estimator_", "estimator_"):
            if hasattr(candidate, holder):
                pending.append(getattr(candidate, holder))
    raise ValueError(
        f"This display needs a fitted {kind.__name__}; got {type(estimator).__name__}."
    )
