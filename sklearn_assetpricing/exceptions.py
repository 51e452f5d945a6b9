"""The errors and warnings of the library."""

__all__ = [
    "AssetPricingWarning",
    "DataWarning",
    "IdentificationWarning",
    "InferenceError",
    "InferenceWarning",
]


class InferenceError(ValueError):
    """A test cannot be computed on this sample; the message says what it needs."""


class AssetPricingWarning(UserWarning):
    """The base of every warning of the library, to filter them all at once."""


class DataWarning(AssetPricingWarning):
    """The input looks like a mistake, or part of it was left out."""


class IdentificationWarning(AssetPricingWarning):
    """The data do not pin the model down, so the fit is one solution of many."""


class InferenceWarning(AssetPricingWarning):
    """A test ran, or was skipped, under conditions that weaken its conclusion."""
