from functools import partial

import numpy as np
import statsmodels.api as sm
from linearmodels.asset_pricing import LinearFactorModel
from pygam import LinearGAM

from ..harness import Rows, table
from ..timing import race, seconds
from . import jobs
from .dense_gls import dense_gls


def _linear() -> Rows:
    _, X, y = jobs.sdf()
    peer = (
        "linearmodels `LinearFactorModel`",
        seconds(lambda: LinearFactorModel(y, X).fit()),
    )
    for name, job, target in [
        ("SDF", jobs.sdf, "5× faster"),
        ("Two-pass", jobs.two_pass, ""),
    ]:
        time = seconds(partial(jobs.fit_and_test, *job()))
        yield race(f"{name} fit and test, 647 × 42 × 3", time, *peer, target)


def _micro() -> Rows:
    model, X, y = jobs.micro()
    design, columns = sm.add_constant(X.to_numpy()), y.to_numpy().T
    loop = seconds(
        lambda: [sm.OLS(r, design, missing="drop").fit(cov_type="HC0") for r in columns]
    )
    peer = "statsmodels OLS per asset", loop
    yield race(
        "Micro two-pass fit, 606 × 4589 × 8",
        seconds(lambda: model.fit(X, y)),
        *peer,
        "40× faster",
    )
    model.set_params(null="bootstrap", n_resamples=1000)
    time = seconds(lambda: model.fit(X, y).mispriced_share_)
    yield race("The same with 1000 bootstrap draws", time, *peer, "at most 5× as long")


def _transformed() -> Rows:
    model, X, y = jobs.transformed()
    gams = seconds(lambda: [LinearGAM().fit(X.to_numpy(), r) for r in y.to_numpy().T])
    time = seconds(lambda: model.fit(X, y))
    yield race(
        "Transformed fit, 1500 × 50 × 4", time, "pyGAM per asset", gams, "50× faster"
    )
    time = seconds(partial(jobs.fit_and_test, *jobs.daily_transformed()))
    yield race(
        "Transformed fit and test, 23,000 × 49 × 3",
        time,
        "those 50 small pyGAM fits",
        gams,
        "no longer",
    )


def _functional() -> Rows:
    model, X, y = jobs.functional()
    design, curves = sm.add_constant(X.to_numpy()), y.to_numpy()
    hac = {"cov_type": "HAC", "cov_kwds": {"maxlags": 6}}
    yield race(
        "Functional fit and its seven L2 tests, 600 × 100 × 5",
        seconds(
            lambda: (
                model.fit(X, y).test_(),
                model.test_factors(),
                model.test_intercept(),
            )
        ),
        "statsmodels HAC per grid point",
        seconds(lambda: [sm.OLS(c, design).fit(**hac).pvalues for c in curves.T]),
        "3× faster",
    )
    model.set_params(method="gls", covariance="published")
    yield race(
        "Published GLS, testing each curve",
        seconds(lambda: (model.fit(X, y).test_factors(), model.test_intercept())),
        "the same with dense matrices",
        seconds(lambda: dense_gls(design, curves, model.n_iter_)),
        "50× faster",
    )


def _projected_pca() -> Rows:
    design = np.random.default_rng(0).normal(size=(3000, 363))
    yield race(
        "Projected PCA fit and test, 12 × 3000 × 33",
        seconds(partial(jobs.fit_and_test, *jobs.projected_pca())),
        "one 3000 × 363 Gram product",
        seconds(lambda: design.T @ design),
        "at most 15× as long",
    )


@table()
def peers() -> Rows:
    for rows in (_linear, _micro, _transformed, _functional, _projected_pca):
        yield from rows()
