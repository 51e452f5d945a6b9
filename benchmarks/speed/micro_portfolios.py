import numpy as np
import statsmodels.api as sm

from sklearn_assetpricing import MicroPortfolioTwoPass
from sklearn_assetpricing.datasets import make_micro_portfolio_data

from ..harness import Rows, table
from ..timing import duration, peak_megabytes, race, seconds


def sample(n_dates: int = 606, scale: int = 1) -> tuple:
    """The paper's size: eight regressors, of which five are controls."""
    sizes = [scale * count for count in (2349, 938, 1302)]
    X, y, _ = make_micro_portfolio_data(n_dates, group_sizes=sizes, random_state=0)
    extra = np.random.default_rng(0).normal(0, 0.03, (5, n_dates))
    return X.assign(**{f"z{k}": values for k, values in enumerate(extra)}), y


def model(**options: object) -> MicroPortfolioTwoPass:
    return MicroPortfolioTwoPass(traded=[0], controls=[3, 4, 5, 6, 7], **options)


@table()
def micro_speed() -> Rows:
    X, y = sample()
    design = sm.add_constant(X.to_numpy())
    loop = seconds(
        lambda: [
            sm.OLS(r, design, missing="drop").fit(cov_type="HC0")
            for r in y.to_numpy().T
        ]
    )
    peer = "statsmodels OLS per asset"
    yield race(
        "Micro two-pass fit, 606 × 4589 × 8",
        seconds(lambda: model().fit(X, y)),
        peer,
        loop,
        "40× faster",
    )
    bootstrap = model(null="bootstrap", n_resamples=1000)
    time = seconds(lambda: bootstrap.fit(X, y).mispriced_share_)
    yield race(
        "The same with 1000 bootstrap draws", time, peer, loop, "at most 5× as long"
    )
    X, y = sample(scale=10)
    job = lambda: model().fit(X, y).test_()  # noqa: E731
    yield {
        "Job": "46,000",
        "Time": duration(seconds(job)),
        "Result": f"{peak_megabytes(job):.0f} MB",
    }
