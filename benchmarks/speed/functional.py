import numpy as np
import statsmodels.api as sm
from scipy import linalg

from sklearn_assetpricing import FunctionalFactorRegression
from sklearn_assetpricing.datasets import make_functional_data

from ..harness import Rows, table
from ..timing import duration, peak_megabytes, race, seconds


def sample(n_dates: int = 600, n_grid: int = 100) -> tuple:
    X, y, _ = make_functional_data(n_dates, n_grid=n_grid, random_state=0)
    more = np.random.default_rng(1).standard_normal((2, n_dates))
    return X.assign(factor_4=more[0], factor_5=more[1]), y


def all_tests(X: object, y: object, **options: str) -> None:
    model = FunctionalFactorRegression(**options).fit(X, y)
    model.test_(), model.test_factors(), model.test_intercept()


def dense_gls(design: np.ndarray, curves: np.ndarray, n_rounds: int) -> None:
    """The published fit and its covariances with dates × dates matrices.

    Each pair of grid points needs its own matrix, built once for all coefficients.
    """
    (n, p), n_grid = design.shape, curves.shape[1]
    lags = np.arange(int(np.ceil(bandwidth := 1.147 * (n / 4) ** (1 / 3))))
    window = (1 - (lags / bandwidth) ** 2) / (n - p - lags)

    def matrix(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        sides = [
            window * [u[k:] @ v[: n - k] for k in lags] for u, v in [(a, b), (b, a)]
        ]
        return linalg.toeplitz(*(np.pad(side, (0, n - len(lags))) for side in sides))

    coef = np.linalg.lstsq(design, curves, rcond=None)[0]
    for _ in range(n_rounds):
        weighted = [
            linalg.solve(matrix(e, e), design, assume_a="pos").T
            for e in (curves - design @ coef).T
        ]
        weights = [np.linalg.solve(w @ design, w) for w in weighted]
        coef = np.column_stack([w @ c for w, c in zip(weights, curves.T, strict=True)])
    errors = (curves - design @ coef).T
    for t in range(n_grid):
        for s in range(t + 1):
            weights[t] @ matrix(errors[t], errors[s]) @ weights[s].T


@table()
def functional_speed() -> Rows:
    X, y = sample()
    design = sm.add_constant(X.to_numpy())
    hac = {"cov_type": "HAC", "cov_kwds": {"maxlags": 6}}
    yield race(
        "Functional fit and L2 tests, 600 × 100 × 5",
        seconds(lambda: all_tests(X, y)),
        "statsmodels HAC per grid point",
        seconds(lambda: [sm.OLS(c, design).fit(**hac).pvalues for c in y.to_numpy().T]),
        "3× faster",
    )
    gls = FunctionalFactorRegression(method="gls", covariance="published")
    yield race(
        "Published GLS, testing each curve",
        seconds(lambda: (gls.fit(X, y).test_factors(), gls.test_intercept())),
        "the same with dense matrices",
        seconds(lambda: dense_gls(design, y.to_numpy(), gls.n_iter_)),
        "50× faster",
    )
    X, y = sample(25_000)
    for method in ("ls", "gls"):
        job = lambda: all_tests(X, y, method=method)  # noqa
        yield {
            "Job": "25000",
            "Time": duration(seconds(job)),
            "Result": f"{peak_megabytes(job):.0f} MB",
        }
