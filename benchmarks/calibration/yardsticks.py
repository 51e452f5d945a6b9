import numpy as np

from sklearn_assetpricing import HJDistanceSDF, TwoPassRegression, grs_test
from sklearn_assetpricing.datasets import make_sdf_data

from .. import real_data
from ..harness import Rows, rejections, table, turbulence
from .sdf import draw

SHOCKS = ("normal", "GARCH")


def economy(rng: np.random.Generator, shocks: str, premia: list, alphas: bool) -> tuple:
    """600 months with the betas and residuals' covariance of the 25 portfolios."""
    factors, returns = (frame.to_numpy() for frame in real_data.table7("excess"))
    design = np.column_stack([np.ones(len(factors)), factors])
    coef = np.linalg.lstsq(design, returns[:, :25], rcond=None)[0]
    residuals = returns[:, :25] - design @ coef
    scale = turbulence(rng, 600) if shocks == "GARCH" else 1
    X, errors = (
        scale
        * rng.standard_normal((600, sample.shape[1]))
        @ np.linalg.cholesky(np.cov(sample.T)).T
        for sample in (factors, residuals)
    )
    return X + premia, alphas * coef[0] + (X + premia) @ coef[1:] + errors


def two_pass_trial(rng: np.random.Generator, weighting: str, shocks: str) -> dict:
    true = economy(rng, shocks, [0.005, 0, 0.004], alphas=False)
    X, y = economy(rng, shocks, [0.005, 0, 0.004], alphas=True)
    with_noise = np.column_stack([X[:, 0], rng.standard_normal(600)])
    outcome = {}
    for covariance in ("robust", "shanken", "fama_macbeth"):
        model = TwoPassRegression(weighting=weighting, covariance=covariance).fit(*true)
        outcome |= {
            f"{covariance}: Specification": model.test_().pvalue,
            f"{covariance}: Zero premium": model.test_factors(1).pvalue.iloc[0],
            f"{covariance}: Power, HML": model.test_factors(2).pvalue.iloc[0],
            f"{covariance}: Power, specification": model.fit(X, y).test_().pvalue,
            f"{covariance}: Useless factor": model.fit(with_noise, y)
            .test_factors(1)
            .pvalue.iloc[0],
        }
        if covariance == "robust":
            bare = abs(model.test_factors(1).statistic.iloc[0]) > 1.96
            outcome["robust: Useless, bare t"] = bool(bare)
    return outcome


@table(1500, needs_data=True)
def two_pass_size(runs: int) -> Rows:
    columns = [
        "Specification",
        "Zero premium",
        "Useless factor",
        "Useless, bare t",
        "Power, HML",
        "Power, specification",
    ]
    for weighting in ("ols", "gls"):
        for shocks in SHOCKS:
            rates = rejections(two_pass_trial, runs, weighting=weighting, shocks=shocks)
            for covariance in ("robust", "shanken", "fama_macbeth"):
                labels = {
                    "Weighting": weighting,
                    "Shocks": shocks,
                    "Covariance": covariance,
                }
                yield labels | {
                    name: rates.get(f"{covariance}: {name}", "") for name in columns
                }


def grs_trial(rng: np.random.Generator, shocks: str) -> dict:
    return {
        name: grs_test(*economy(rng, shocks, [0.005, 0, 0.004], alphas)).pvalue
        for name, alphas in [("Size", False), ("Power", True)]
    }


@table(2000, needs_data=True)
def grs_size(runs: int) -> Rows:
    for shocks in SHOCKS:
        yield {"Shocks": shocks} | rejections(grs_trial, runs, shocks=shocks)


def comparison_trial(rng: np.random.Generator, kind: str, shocks: str) -> dict:
    def fit(X: np.ndarray, y: np.ndarray) -> HJDistanceSDF:
        return HJDistanceSDF(returns=kind).fit(X, y)

    X, y = draw(rng, kind, 600, shocks, n_unpriced=2, n_useless=0)
    outcome = {
        "Nested": fit(X, y).test_against(fit(X[:, :1], y)).pvalue,
        "Same SDF": fit(X[:, :2], y).test_against(fit(X[:, [0, 2]], y)).pvalue,
    }
    # Two independent blocks of assets with a factor each are equally far from both.
    options = {"n_assets": 10, "n_useless": 0, "returns": kind, "random_state": rng}
    (X1, y1, truth), (X2, y2, _) = (make_sdf_data(600, **options) for _ in range(2))
    both, means = (
        np.hstack([X1, X2, y1, y2]),
        np.r_[[0.17 * 0.045] * 2, np.tile(truth.mean_returns, 2)],
    )
    if shocks == "GARCH":
        both = means + (both - means) * turbulence(rng, 600)
    outcome["Non-nested"] = (
        fit(both[:, :1], both[:, 2:])
        .test_against(fit(both[:, 1:2], both[:, 2:]))
        .pvalue
    )

    factors, returns = real_data.table7(kind)
    calibration = factors[["Mkt-RF", "HML"]], returns
    distance = make_sdf_data(1, n_priced=2, returns=kind, calibration=calibration)[
        2
    ].hj_distance
    X, y = draw(rng, kind, 600, shocks, n_priced=2, n_useless=0)
    model = fit(X, y)
    outcome["Power, nested"] = model.test_against(fit(X[:, :1], y)).pvalue
    for name, corrected in [("Interval misses", True), ("Uncorrected", False)]:
        lower, upper = model.distance_interval(bias_correction=corrected)
        outcome[name] = not lower <= distance <= upper
    return outcome


@table(1000, needs_data=True)
def sdf_comparison(runs: int) -> Rows:
    for kind in ("gross", "excess"):
        for shocks in SHOCKS:
            rates = rejections(comparison_trial, runs, kind=kind, shocks=shocks)
            yield {"Returns": kind, "Shocks": shocks} | rates
