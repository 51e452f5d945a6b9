import pytest
from numpy.testing import assert_allclose

from sklearn_assetpricing import ArbitrageNetwork, ProjectedPCAAlpha
from sklearn_assetpricing.datasets import make_stock_panel
from sklearn_assetpricing.plotting import (
    AlphaCurveDisplay,
    ArbitrageNetworkDisplay,
    WindowTestDisplay,
)
from sklearn_assetpricing.windows import characteristic_windows


@pytest.fixture(scope="module")
def windows():
    panel = make_stock_panel(n_years=2, mispricing=0.02, random_state=0)[0]
    names = ["size", "value", "quality"]
    return list(
        characteristic_windows(
            panel, asset="stock", date="date", returns="return", characteristics=names
        )
    )


def test_curves_and_network(windows):
    network = ArbitrageNetwork().fit(windows[1].X, windows[1].y)
    display = AlphaCurveDisplay.from_estimator(network)
    values, alphas = display.lines_[0].get_data()
    assert_allclose(alphas, network.estimator_.alpha_curve("quality", values))
    assert len(AlphaCurveDisplay.from_estimator(network, ["size", 1]).axes_) == 2
    with pytest.raises(ValueError, match="ax must hold 2 Axes"):
        AlphaCurveDisplay.from_estimator(network, [0, 1], ax=display.axes_[0])
    points = ArbitrageNetworkDisplay.from_estimator(network).scatter_.get_offsets()
    assert_allclose(points.T, [windows[1].X["quality"], network.alphas_])


def test_windows(windows):
    display = WindowTestDisplay.from_estimator(
        ProjectedPCAAlpha(random_state=0), windows
    )
    assert_allclose(display.line_.get_ydata(), display.results["pvalue"])
    display.figure_.canvas.draw()
    assert "quality" in [
        label.get_text() for label in display.axes_[1].get_yticklabels()
    ]
