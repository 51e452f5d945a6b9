import pytest
from numpy.testing import assert_allclose
from sklearn.pipeline import make_pipeline

from sklearn_assetpricing import HJDistanceSDF, UselessFactorSelector
from sklearn_assetpricing.datasets import make_sdf_data
from sklearn_assetpricing.plotting import EliminationPathDisplay, MeanReturnsDisplay

X, y, _ = make_sdf_data(900, n_useless=2, random_state=0)


def test_mean_returns_are_a_pricing_error_from_the_diagonal():
    pipeline = make_pipeline(UselessFactorSelector(), HJDistanceSDF()).fit(X, y)
    display = MeanReturnsDisplay.from_estimator(pipeline, X, y.iloc[:, ::-1])
    fitted, realized = display.scatter_.get_offsets().T
    assert_allclose(realized, y.mean())
    assert_allclose(realized - fitted, pipeline[-1].pricing_errors_)


def test_elimination_path():
    selector = UselessFactorSelector().fit(X, y)
    display = EliminationPathDisplay.from_estimator(selector)
    labels = [label.get_text() for label in display.ax_.get_yticklabels()]
    assert labels[0].endswith("out in round 1")
    assert labels[-1] == "priced_1: kept"
    assert_allclose(display.lines_[-1].get_xdata(), selector.path_pvalues_["priced_1"])
    with pytest.raises(ValueError, match="needs a fitted UselessFactorSelector"):
        EliminationPathDisplay.from_estimator(HJDistanceSDF())
