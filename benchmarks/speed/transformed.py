from pygam import LinearGAM

from sklearn_assetpricing import TransformedFactorModel
from sklearn_assetpricing.datasets import make_transformed_data

from ..harness import Rows, table
from ..timing import duration, peak_megabytes, race, seconds


@table()
def transformed_speed() -> Rows:
    X, y, _ = make_transformed_data(1500, n_assets=50, random_state=0)
    gams = seconds(lambda: [LinearGAM().fit(X.to_numpy(), r) for r in y.to_numpy().T])
    time = seconds(lambda: TransformedFactorModel().fit(X, y))
    yield race(
        "Transformed fit, 1500 × 50 × 4", time, "pyGAM per asset", gams, "50× faster"
    )
    X, y, _ = make_transformed_data(23_000, n_assets=49, random_state=0)
    job = lambda: TransformedFactorModel().fit(X.iloc[:, :3], y).test_()  # noqa
    yield race(
        "Its fit and 999-draw test, 23,000 × 49 × 3",
        seconds(job),
        "those 50 small fits",
        gams,
        "no longer",
    )
    yield {"Job": "", "Time": duration(1), "Result": f"{peak_megabytes(job):.0f} MB"}
