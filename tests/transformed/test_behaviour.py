import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LinearRegression, Ridge
from sklearn.pipeline import make_pipeline

from sklearn_assetpricing import (
    HJDistanceSDF,
    IdentificationWarning,
    InferenceError,
    TransformedFactorModel,
    expanding_window_errors,
    recover_factors,
)
from sklearn_assetpricing.datasets import make_transformed_data
from sklearn_assetpricing.plotting import (
    LoadingsDisplay,
    RecoveredFactorsDisplay,
    TransformationDisplay,
)
from sklearn_assetpricing.transformed import _pooled


@pytest.fixture
def data():
    return make_transformed_data(random_state=0)[:2]


@given(seed=st.integers(0, 10**6))
def test_units_and_order_do_not_matter(seed):
    rng = np.random.default_rng(seed)
    X, y, _ = make_transformed_data(
        150, n_assets=5, nonlinearity=0.3, random_state=seed
    )
    X, y = X.to_numpy(), y.to_numpy()
    before = TransformedFactorModel(n_resamples=1).fit(X, y)
    rows, columns = rng.permutation(150), rng.permutation(4)
    scales = 10.0 ** rng.integers(-6, 7, 4) * rng.choice([-1, 1], 4)
    other = ((X + 5) * scales)[np.ix_(rows, columns)]
    after = TransformedFactorModel(n_resamples=1).fit(other, y[rows, ::-1] / 100)
    assert_array_equal(after.spans_, before.spans_[columns])
    assert_allclose(
        100 * after.predict(other), before.predict(X)[rows, ::-1], atol=1e-6
    )
    assert_allclose(after.test_().statistic, before.test_().statistic, rtol=1e-6)


def test_lines_are_least_squares(data):
    X, y = data
    ols = LinearRegression().fit(X, y)
    model = TransformedFactorModel(span=np.inf).fit(X, y)
    assert_array_equal(model.transform(5 * X), 5 * X)
    assert_allclose(model.betas_, ols.coef_, rtol=0, atol=1e-13)
    assert_allclose(model.alphas_, ols.intercept_, rtol=1e-11)
    # A smoother leaves a line alone, so exactly linear returns give the identity.
    exact = TransformedFactorModel(span=0.2).fit(X, ols.predict(X))
    assert_allclose(exact.transform(3 * X), 3 * X, atol=1e-7)
    assert (exact.test_().statistic, exact.test_().pvalue) == (0, 1)


def test_extrapolation_continues_the_last_standard_deviation(data):
    X, y = (frame.to_numpy() for frame in data)
    model = TransformedFactorModel(span=0.2).fit(X, y)
    for end, step in [(X.max(axis=0), X.std(axis=0)), (X.min(axis=0), -X.std(axis=0))]:
        inner, edge, outer = model.transform([end - step, end, end + 3 * step])
        assert_allclose(outer - edge, 3 * (edge - inner))


def test_odd_factors(data):
    X, y = data
    rng = np.random.default_rng(0)
    X = X.assign(
        binary=rng.integers(2, size=200),
        levels=rng.integers(3, size=200),
        sparse=rng.normal(size=200) * (rng.random(200) < 0.05),
        outlier=np.r_[1e4, rng.normal(size=199)],
    )
    model = TransformedFactorModel(n_resamples=19).fit(
        X, y.add(3 * (X["levels"] == 1), axis=0)
    )
    table = model.summary()
    assert table.loc["binary"].tolist() == [np.inf, 0, 0, 1]
    assert table.loc["levels", "nonlinear_share"] > 0.9
    assert np.isfinite(table[["statistic", "pvalue"]]).all(axis=None)


def test_short_samples_are_linear(data):
    X, y = (frame[:49] for frame in data)
    with pytest.warns(IdentificationWarning, match="linear.*at least 50 dates"):
        model = TransformedFactorModel().fit(X, y)
    assert np.isinf(model.spans_).all()
    with pytest.raises(InferenceError, match="at least 50 dates, but there are 49"):
        model.test_()


@pytest.mark.parametrize("method", ["pooled", "published"])
def test_non_convergence_warns(data, method, monkeypatch):
    monkeypatch.setattr(_pooled, "MAX_SWEEPS", 2)
    with pytest.warns(ConvergenceWarning, match="2 sweeps"):
        TransformedFactorModel(method=method).fit(*data)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"span": 30}, r"in \(0, 1\]"),
        ({"span": [0.3]}, "each of the 4 factors"),
        ({"n_knots": 10**6}, "limit of 8192 knots"),
    ],
)
def test_bad_parameters(data, options, message):
    with pytest.raises(ValueError, match=message):
        TransformedFactorModel(**options).fit(*data)


def test_pipeline_to_an_sdf(data):
    X, y = data
    pipeline = make_pipeline(TransformedFactorModel(), HJDistanceSDF())
    pipeline.set_output(transform="pandas").fit(X, y)
    assert pipeline[0].transform(X).index.equals(X.index)
    assert pipeline[-1].test_factors().pvalue.index.tolist() == list(X)


def test_expanding_window(data):
    X, y = data
    errors = expanding_window_errors(X[::-1], y[::-1], n_test=5, refit_every=2)
    assert errors.index.equals(X.index[-5:])
    for name, model in [
        ("linear", LinearRegression()),
        ("transformed", TransformedFactorModel()),
    ]:
        predicted = model.fit(X[:197], y[:197]).predict(X[198:199])
        assert_allclose(errors[name].iloc[3], np.mean((y[198:199] - predicted) ** 2))
    with pytest.raises(InferenceError, match="Recovering 4 factors"):
        recover_factors(X, y.iloc[:, :3])


def test_daily_industries_with_the_crash(real):
    X, y = real.daily_industries()
    assert X["Mkt-RF"].loc["1987-10-19"] < -0.17
    tracemalloc.start()
    model = TransformedFactorModel(n_resamples=19, random_state=0).fit(X, y)
    statistic = model.test_().statistic
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(X) ** 2 / 4
    assert statistic > 0
    assert model.score(X, y) >= TransformedFactorModel(span=np.inf).fit(X, y).score(
        X, y
    )


def test_displays(data):
    X, y = data
    model = TransformedFactorModel().fit(X, y)
    order = np.argsort(X["factor_2"].to_numpy())
    for display, expected in [
        (TransformationDisplay, model.transform(X)),
        (RecoveredFactorsDisplay, recover_factors(X, y, span=0.3).to_numpy()),
    ]:
        assert_allclose(
            display.from_estimator(model).lines_[1].get_ydata(), expected[order, 1]
        )
    lines = LoadingsDisplay.from_estimator(model).lines_
    assert_allclose([line.get_xdata() for line in lines], model.betas_.T)


def test_spans_by_name(data):
    spans = {"factor_4": 0.5, "factor_1": 0.1, "factor_3": np.inf, "factor_2": 1}
    assert TransformedFactorModel(span=spans).fit(*data).spans_.tolist() == [
        0.1,
        1,
        np.inf,
        0.5,
    ]


def test_a_rival_that_predicts_vectors(data):
    X, y = data
    errors = expanding_window_errors(
        X, y.iloc[:, 0], Ridge(alpha=1e-12), refit_every=30
    )
    assert_allclose(errors["linear"], errors["transformed"])


def test_published_fit_with_a_zero_on_the_first_date(data):
    X, y = data
    X.iloc[0, 1] = 0.0
    with pytest.warns(IdentificationWarning, match="curve of 'factor_2' is zero"):
        model = TransformedFactorModel(method="published").fit(X, y)
    with pytest.raises(InferenceError, match="zero on the first date"):
        model.test_()
