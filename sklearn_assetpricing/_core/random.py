"""Seeds."""

from typing import Any

import numpy as np

from .parameters import is_integer


def as_generator(random_state: Any) -> np.random.Generator:
    """A Generator from anything that scikit-learn or NumPy takes as a seed."""
    if isinstance(random_state, np.random.RandomState):
        return np.random.default_rng(random_state.randint(2**31, size=4))
    if (
        random_state is None
        or (is_integer(random_state) and random_state >= 0)
        or isinstance(random_state, np.random.Generator | np.random.SeedSequence)
    ):
        return np.random.default_rng(random_state)
    raise ValueError(
        "random_state must be None, a non-negative integer, a Generator or a "
        f"RandomState; got {random_state!r}."
    )
