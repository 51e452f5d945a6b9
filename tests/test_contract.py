"""What every estimator promises to scikit-learn users."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks, get_tags

from sklearn_assetpricing import HypothesisTestResult
from tests.estimators import EVERY, NON_DEFAULT, name, sample

every = pytest.mark.parametrize("estimator", EVERY, ids=name)
# scikit-learn's data have one asset, eleven dates and the like.
odd_data = pytest.mark.filterwarnings(
    "ignore::sklearn_assetpricing.exceptions.AssetPricingWarning",
    "ignore::sklearn.exceptions.ConvergenceWarning",
    "ignore::sklearn.exceptions.SkipTestWarning",
)


@odd_data
@pytest.mark.parametrize("estimator", EVERY + NON_DEFAULT, ids=name)
def test_check_estimator(estimator):
    estimator_checks.check_estimator(estimator)
    tags = get_tags(estimator)
    assert not any([tags.no_validation, tags.non_deterministic, tags._skip_test])


@odd_data
@every
def test_feature_names(estimator):
    checks = ["check_dataframe_column_names_consistency"]
    if hasattr(estimator, "transform"):
        checks += [
            "check_transformer_get_feature_names_out",
            "check_transformer_get_feature_names_out_pandas",
            "check_get_feature_names_out_error",
            "check_set_output_transform",
        ]
    for check in checks:
        getattr(estimator_checks, check)(name(estimator), estimator)
    estimator, X, y = sample(estimator)
    assert estimator.fit(X, y).feature_names_in_.tolist() == X.columns.tolist()


@every
def test_results_survive_pickle_and_later_changes_to_the_input(estimator):
    estimator, X, y = sample(estimator)
    X, y = X.to_numpy(copy=True), y.to_numpy(copy=True)
    new_X, expected = X.copy(), clone(estimator).fit(X.copy(), y.copy())
    estimator.fit(X, y)
    X[:], y[:] = 0, 0
    restored = pickle.loads(pickle.dumps(estimator))
    assert_array_equal(restored.predict(new_X), expected.predict(new_X))
    assert isinstance(restored.test_(), HypothesisTestResult)
    assert restored.test_().pvalue == expected.test_().pvalue
    pd.testing.assert_frame_equal(restored.summary(), expected.summary())


@every
def test_a_refit_forgets_the_earlier_fit(estimator):
    estimator, X, y = sample(estimator)
    small = X.to_numpy()[:200, :2], y.to_numpy()[:200, :-1]
    fresh = clone(estimator).fit(*small)
    estimator.fit(X, y).fit(*small)
    assert vars(estimator).keys() == vars(fresh).keys()
    assert estimator.test_().pvalue == fresh.test_().pvalue
    with pytest.raises(ValueError, match="infinity"):
        estimator.fit(X, y * np.inf)
    for method in (estimator.test_, estimator.summary, lambda: estimator.predict(X)):
        with pytest.raises(NotFittedError):
            method()


@every
def test_pipeline_and_grid_search(estimator):
    estimator, X, y = sample(estimator)
    pipeline = make_pipeline(StandardScaler(), estimator).set_output(transform="pandas")
    grid = {"standardscaler__with_std": [True, False]}
    search = GridSearchCV(pipeline, grid, cv=2, error_score="raise").fit(X, y)
    scaled, unscaled = search.cv_results_["mean_test_score"]
    assert_allclose(scaled, unscaled, rtol=1e-6)
    assert_allclose(search.score(X, y), estimator.fit(X, y).score(X, y), rtol=1e-6)
