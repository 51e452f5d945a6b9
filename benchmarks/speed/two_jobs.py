import pickle
from functools import partial

from sklearn_assetpricing import ProjectedPCAAlpha
from sklearn_assetpricing.datasets import make_stock_panel
from sklearn_assetpricing.windows import characteristic_windows, fit_windows

from ..harness import Rows, table
from ..timing import duration, seconds
from . import jobs


def run_test(model: object, n_jobs: int) -> object:
    return model.set_params(n_jobs=n_jobs).test_()


def speedup(name: str, job: object) -> dict:
    one, two = (seconds(partial(job, n_jobs=n_jobs), budget=8) for n_jobs in (1, 2))
    return {
        "Job": name,
        "One job": duration(one),
        "Two jobs": duration(two),
        "Speed-up": f"{one / two:.2f}",
    }


@table()
def two_jobs() -> Rows:
    for make, draws in [
        (jobs.projected_pca, 100_000),
        (jobs.micro, 10_000),
        (jobs.daily_transformed, 2000),
    ]:
        model, X, y = make()
        model.set_params(n_resamples=draws).fit(X, y)
        yield speedup(
            f"`{type(model).__name__}`, {draws:,} draws", partial(run_test, model)
        )
    panel = make_stock_panel(4000, n_years=50, random_state=0)[0]
    names = ["size", "value", "quality", "leverage"]
    windows = list(
        characteristic_windows(
            panel,
            asset="stock",
            date="date",
            returns="return",
            characteristics=names,
            step=6,
        )
    )
    size = len(pickle.dumps(windows[50])) / 1e6
    job = partial(fit_windows, ProjectedPCAAlpha(), windows)
    yield speedup(f"`fit_windows`, {len(windows)} windows of {size:.1f} MB", job)
