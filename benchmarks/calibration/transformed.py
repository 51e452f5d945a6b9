import numpy as np

from sklearn_assetpricing import TransformedFactorModel
from sklearn_assetpricing.datasets import make_transformed_data

from ..harness import Rows, rejections, table, turbulence


def draw(rng: np.random.Generator, design: str, n_dates: int, bend: list) -> tuple:
    X, y, truth = make_transformed_data(n_dates, nonlinearity=bend, random_state=rng)
    X, y = X.to_numpy(), y.to_numpy()
    if design == "the paper's":
        return X, y
    # Factors and errors share their volatility, and the errors have correlation 0.3.
    scale = turbulence(rng, n_dates)
    common = rng.standard_normal((n_dates, 1))
    if "skewed" in design:
        common = (rng.chisquare(4, (n_dates, 1)) - 4) / np.sqrt(8)
    errors = np.sqrt(0.3) * common + np.sqrt(0.7) * rng.standard_normal(y.shape)
    X = 0.5 * scale * rng.standard_normal(X.shape)
    kinked = X + 0.5 * np.array(bend) * np.minimum(X, 0)
    return X, kinked @ truth.betas.T + scale * errors


def trial(rng: np.random.Generator, design: str, n_dates: int) -> dict:
    model = TransformedFactorModel(n_resamples=19, random_state=rng)
    joint = model.fit(*draw(rng, design, n_dates, [0] * 4)).test_().pvalue
    alone = model.test_linearity(joint=False).pvalue.iloc[3]
    each = model.fit(*draw(rng, design, n_dates, [1, 1, 1, 0])).test_linearity(
        joint=False
    )
    return {
        "Joint": joint,
        "One factor": alone,
        "One factor, the others curved": each.pvalue.iloc[3],
        "Power, one factor": each.pvalue.iloc[1],
    }


@table(800)
def transformed_size(runs: int) -> Rows:
    for design, n_dates in [
        ("the paper's", 200),
        ("GARCH", 500),
        ("GARCH, skewed", 500),
    ]:
        rates = rejections(trial, runs, design=design, n_dates=n_dates)
        yield {"Design": design, "Dates": n_dates} | rates
