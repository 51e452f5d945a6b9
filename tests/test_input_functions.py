"""Input as users bring it, for the functions that take wide panels."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose

import sklearn_assetpricing as ap
from sklearn_assetpricing.datasets import make_sdf_data
from sklearn_assetpricing.exceptions import AssetPricingWarning, DataWarning
from sklearn_assetpricing.windows import fit_windows, rolling_windows


def grs(X, y):
    return [ap.grs_test(X, y).pvalue]


def recovered(X, y):
    return np.sort(
        (ap.recover_factors(X, y) / np.std(np.asarray(X, float), axis=0)).std()
    )


def error_ratio(X, y):
    errors = ap.expanding_window_errors(X, y, ap.TwoPassRegression(), n_test=2)
    return (errors["linear"] / errors["transformed"]).to_numpy()


def windows(X, y):
    return fit_windows(ap.HJDistanceSDF(), rolling_windows(X, y, length=60, step=20))[
        "pvalue"
    ].to_numpy()


def curves(X, y):
    values = ap.return_curves(y).to_numpy()
    return values / values.std()


ON_PAIRS = [grs, recovered, error_ratio, windows]
on_pairs = pytest.mark.parametrize("function", ON_PAIRS)
every = pytest.mark.parametrize("function", [*ON_PAIRS, curves])


@pytest.fixture
def data():
    X, y, _ = make_sdf_data(80, n_assets=6, n_priced=2, n_useless=0, random_state=0)
    return X.astype("float32").astype("float64"), y.astype("float32").astype("float64")


@on_pairs
@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda X, y: (X[:-1], y[1:]), "X has 1970-01 and y has 1970-02.*align"),
        (lambda X, y: (X, y[::-1]), "different orders"),
        (
            lambda X, y: (X, y.set_axis(pd.bdate_range("1970", periods=80))),
            "y is daily",
        ),
        (lambda X, y: (X.assign(odd=np.nan), y), "NaN in column 'odd' of X"),
    ],
)
def test_pairs_that_do_not_match(function, data, spoil, message):
    with pytest.raises(ValueError, match=message):
        function(*spoil(*data))


@every
@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda y: y.iloc[[0, *range(79)]], "duplicate dates: 1970-01"),
        (lambda y: y.assign(odd=pd.Timestamp("2000")), "'odd' .* is not numeric"),
        (lambda y: y.assign(odd="1.2%"), "'odd' .* percent signs"),
        (lambda y: y.assign(odd=np.inf), "infinity.*'odd'"),
        (lambda y: y.assign(odd=-999), "-999 is in column 'odd'"),
    ],
)
def test_bad_returns(function, data, spoil, message):
    with pytest.raises(ValueError, match=message):
        function(data[0], spoil(data[1]))


@every
def test_likely_mix_ups(function, data):
    X, y = data
    dates = y.index.strftime("%Y%m").astype(int)
    for wrong, message in [
        (1 + y, "gross returns"),
        (30 * (1 + y).cumprod(), "prices"),
        (y.assign(date=dates), "YYYYMM"),
    ]:
        with pytest.warns(AssetPricingWarning) as caught:
            function(X, wrong)
        assert any(message in str(warning.message) for warning in caught)


@every
def test_forms_of_the_same_data(function, data):
    X, y = data
    before, expected = y.copy(), function(X, y)
    frozen = y.to_numpy(copy=True)
    frozen.flags.writeable = False
    for form in [
        (X.to_timestamp(), y.set_axis(y.index.to_timestamp() + pd.offsets.BMonthEnd())),
        ((X * [100, 1e-3]).iloc[:, ::-1], 100 * y.iloc[:, ::-1]),
        (X.astype("float32"), y.astype("Float64").set_axis(range(7, 13), axis=1)),
        (X.to_numpy(), frozen),
        [pl.DataFrame({c: frame[c].to_numpy() for c in frame}) for frame in data],
    ]:
        assert_allclose(function(*form), expected, rtol=1e-7)
    pd.testing.assert_frame_equal(y, before)


@pytest.mark.parametrize("function", [grs, recovered])
def test_a_duplicated_factor_is_named(function, data):
    X, y = data
    with pytest.raises(ap.InferenceError, match="'twin' are collinear"):
        function(X.assign(twin=X["priced_1"]), y)


def test_leftover_dates_are_reported(data):
    with pytest.warns(DataWarning, match="last 5 dates"):
        rolling_windows(*data, length=25, step=25)
