"""Every estimator with a small sample that suits it, for the shared suites."""

from sklearn.base import clone

import sklearn_assetpricing as ap
from sklearn_assetpricing.datasets import make_sdf_data

# Estimators whose rows are dates.
ON_DATES = [ap.HJDistanceSDF(), ap.UselessFactorSelector()]
EVERY = [*ON_DATES]
NON_DEFAULT = [
    ap.HJDistanceSDF(returns="gross"),
    ap.HJDistanceSDF(weighting="optimal", covariance="conventional", hac_lags="auto"),
    ap.UselessFactorSelector(
        ap.HJDistanceSDF(returns="gross"), correction=None, min_features_to_select=1
    ),
]


def name(estimator):
    return type(estimator).__name__


def sample(estimator):
    """A fresh clone, and labelled X and y for it."""
    X, y, _ = make_sdf_data(240, n_assets=12, n_priced=2, random_state=0)
    return clone(estimator), X, y


def takes_gaps(estimator):
    return False
