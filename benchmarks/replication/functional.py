"""Kokoszka, Miao, Reimherr and Taoufik (2018), Tables 1 and 3."""

import numpy as np

from sklearn_assetpricing import FunctionalFactorRegression
from sklearn_assetpricing.datasets import make_functional_data

from .. import real_data
from ..harness import Rows, beside, rejections, table

# By dates and γ, for c = 0, 0.1 and 0.2: LS-L2, LS-PC, GLS-L2 and GLS-PC.
PAPER = {
    (100, 0.5): [[6, 6, 6, 6], [12, 17, 16, 21], [43, 54, 56, 61]],
    (100, 0): [[7, 6, 8, 7], [15, 19, 15, 20], [51, 58, 54, 59]],
    (200, 0.5): [[5, 5, 4, 3], [20, 27, 27, 33], [79, 83, 87, 89]],
    (200, 0): [[4, 4, 4, 5], [25, 31, 26, 31], [86, 86, 86, 87]],
    (500, 0.5): [[5, 5, 4, 5], [55, 65, 67, 75], [100, 100, 100, 100]],
    (500, 0): [[5, 6, 6, 6], [67, 70, 67, 70], [100, 100, 100, 100]],
}


def trial(rng: np.random.Generator, **design: float) -> dict:
    X, y, _ = make_functional_data(random_state=rng, **design)
    pvalues = {}
    for method in ("ls", "gls"):
        model = FunctionalFactorRegression(
            method=method, covariance="published", n_basis=20, fit_intercept=False
        ).fit(X.to_numpy(), y.to_numpy())
        for statistic in ("l2", "pc"):
            result = model.test_factors(0, joint=True, statistic=statistic)
            pvalues[f"{method}-{statistic}".upper()] = result.pvalue
    return pvalues


@table(1500)
def functional_table_1(runs: int) -> Rows:
    for (n_dates, dependence), rows in PAPER.items():
        for effect, paper in zip((0, 0.1, 0.2), rows, strict=True):
            ours = rejections(
                trial, runs, n_dates=n_dates, dependence=dependence, effect=effect
            )
            yield {"Dates": n_dates, "γ": dependence, "c": effect} | beside(ours, paper)


@table(needs_data=True)
def functional_real() -> Rows:
    for label, name in [
        ("NYSE/AMEX", "nyse_amex_1963_1993"),
        ("S&P 500", "sp500_1991_2021"),
    ]:
        summary = FunctionalFactorRegression().fit(*real_data.curves(name)).summary()
        summary.columns = ["LS-L2", "LS-PC", "GLS-L2", "GLS-PC"]
        for factor, pvalues in summary.iterrows():
            yield {"Stocks": label, "Curve": factor} | pvalues.map(
                "{:.2g}".format
            ).to_dict()
