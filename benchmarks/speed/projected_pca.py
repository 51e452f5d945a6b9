import numpy as np

from sklearn_assetpricing import ProjectedPCAAlpha
from sklearn_assetpricing.datasets import make_projected_pca_data

from ..harness import Rows, table
from ..timing import duration, peak_megabytes, race, seconds


@table()
def projected_pca_speed() -> Rows:
    X, y, _ = make_projected_pca_data(3000, mispricing=0.001, random_state=0)
    design = np.random.default_rng(0).normal(size=(3000, 363))
    yield race(
        "Projected PCA fit and test, 3000 × 33 × 12",
        seconds(lambda: ProjectedPCAAlpha().fit(X, y).test_()),
        "one 3000 × 363 Gram product",
        seconds(lambda: design.T @ design),
        "at most 15× as long",
    )
    X, y, _ = make_projected_pca_data(30_000, mispricing=0.001, random_state=0)
    job = lambda: ProjectedPCAAlpha().fit(X, y).test_()  # noqa: E731
    yield {
        "Job": "30,000 stocks",
        "Time": duration(seconds(job)),
        "Result": f"{peak_megabytes(job):.0f} MB",
    }
