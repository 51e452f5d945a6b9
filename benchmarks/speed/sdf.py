from linearmodels.asset_pricing import LinearFactorModel

from sklearn_assetpricing import HJDistanceSDF, UselessFactorSelector
from sklearn_assetpricing.datasets import make_sdf_data

from .. import real_data
from ..harness import Rows, table
from ..timing import duration, race, seconds


@table()
def sdf_speed() -> Rows:
    X, y, _ = make_sdf_data(647, n_assets=42, n_priced=3, n_useless=0, random_state=0)
    yield race(
        "SDF fit and test, 647 × 42 × 3",
        seconds(lambda: HJDistanceSDF().fit(X, y).test_()),
        "linearmodels `LinearFactorModel`",
        seconds(lambda: LinearFactorModel(y, X).fit()),
        "5× faster",
    )


@table(needs_data=True)
def selector_speed() -> Rows:
    X, y = real_data.factor_zoo()
    selector = UselessFactorSelector()
    time = seconds(lambda: selector.fit(X, y))
    yield {
        "Job": f"Selector, {len(y)} dates × {y.shape[1]} assets × {X.shape[1]} factors",
        "Rounds": len(selector.path_),
        "Time": duration(time),
    }
