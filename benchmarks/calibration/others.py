"""The tests and settings that the main tables leave out."""

from collections.abc import Callable

import numpy as np

import sklearn_assetpricing as ap
from sklearn_assetpricing import datasets

from ..harness import Rows, rejections, table
from . import micro_portfolios, sdf, yardsticks


def sdf_power(rng: np.random.Generator) -> dict:
    X, y = sdf.draw(rng, "excess", 600, "normal", n_priced=2, n_useless=0)
    capm, both = (ap.HJDistanceSDF().fit(X[:, :k], y) for k in (1, 2))
    weak = X[:, :1] + rng.normal(0, 3 * X[:, 0].std(), (600, 1))
    return {
        "SDF, HJ test|the CAPM's pricing errors": capm.test_specification("hj").pvalue,
        "SDF, J test|the same": capm.test_specification("j").pvalue,
        "SDF, joint factors|market and HML priced": both.test_factors(
            joint=True
        ).pvalue,
        "SDF, rank|a factor that is 10% market, 90% noise": ap.HJDistanceSDF()
        .fit(weak, y)
        .test_rank()
        .pvalue,
        "SDF, non-nested|market and HML against HML and noise": both.test_against(
            ap.HJDistanceSDF().fit(
                np.column_stack([X[:, 1], rng.standard_normal(600)]), y
            )
        ).pvalue,
    }


def functional_power(rng: np.random.Generator) -> dict:
    X, y, truth = datasets.make_functional_data(
        n_grid=15, dependence=0, effect=0.2, random_state=rng
    )
    model = ap.FunctionalFactorRegression()
    model.fit(X, y - X.to_numpy()[:, 1:] @ truth.betas[:, 1:].T + truth.betas[:, 0])
    intercept = model.test_intercept()
    return {
        "Functional, PC|c = 0.2": model.test_factors(0, statistic="pc").pvalue.iloc[0],
        "Functional, joint|c = 0.2, and two zero curves": model.test_().pvalue,
        "Functional, intercept|an intercept of that shape": intercept.pvalue,
    }


def two_pass_settings(rng: np.random.Generator) -> dict:
    X, y = yardsticks.economy(rng, "normal", [0, 0, 0], alphas=False)
    joint = ap.TwoPassRegression().fit(X, y).test_factors(joint=True)
    X, y = yardsticks.economy(rng, "normal", [0.005, 0, 0.004], alphas=False)
    y[np.arange(600)[:, None] < rng.integers(300, size=25) * (np.arange(25) % 2)] = (
        np.nan
    )
    model = ap.TwoPassRegression(covariance="fama_macbeth").fit(X, y)
    return {
        "Two-pass, joint premia|none": joint.pvalue,
        "Fama-MacBeth premium, half the assets start late|none": model.test_factors(
            1
        ).pvalue.iloc[0],
        "Fama-MacBeth specification, the same|none": model.test_().pvalue,
    }


def micro_settings(rng: np.random.Generator) -> dict:
    X, y = micro_portfolios.draw(
        rng,
        "strong control",
        group_sizes=micro_portfolios.QUARTER,
        premia=(0.01, 0),
        size_premium=0,
    )
    model = micro_portfolios.fit(rng, X, y, "A")
    outcome = {
        "Micro mispricing, WLS|none": model.set_params(weighting="wls")
        .fit(X, y)
        .test_()
        .pvalue
    }
    model.set_params(weighting="ols", null="bootstrap", n_resamples=199).fit(X, y)
    outcome["Micro mispricing, bootstrap z-values|none"] = model.test_().pvalue
    X["A"] += rng.normal(0, 3 * X["A"].std(), len(X))
    weak = micro_portfolios.fit(rng, X, y, "A").test_factors("A").pvalue.iloc[0]
    return outcome | {"Micro useless factor|a factor that is 90% noise": weak}


def micro_joint(rng: np.random.Generator) -> dict:
    X, y = micro_portfolios.draw(
        rng, "strong control", group_sizes=micro_portfolios.QUARTER
    )
    X["u"], X["v"] = rng.standard_normal((2, len(X)))
    result = micro_portfolios.fit(rng, X, y, "A", "u", "v").test_factors(
        ["u", "v"], joint=True
    )
    return {"Micro useless factors, joint|none": result.pvalue}


def transformed_published(rng: np.random.Generator) -> dict:
    model = ap.TransformedFactorModel(
        method="published", n_resamples=19, random_state=rng
    )
    outcome = {}
    for departure, weight in [("none", 0), ("ρ = 0.04", 0.04)]:
        X, y, _ = datasets.make_transformed_data(nonlinearity=weight, random_state=rng)
        outcome[f"Transformed, published estimator|{departure}"] = (
            model.fit(X, y).test_().pvalue
        )
    return outcome


TRIALS: list[Callable[..., dict]] = [
    sdf_power,
    functional_power,
    two_pass_settings,
    micro_settings,
    micro_joint,
    transformed_published,
]


@table(600, needs_data=True)
def other_tests(runs: int) -> Rows:
    for trial in TRIALS:
        for label, rate in rejections(trial, runs).items():
            test, alternative = label.split("|")
            yield {
                "Test": test,
                "Departure from the null": alternative,
                "Rejections": rate,
            }
