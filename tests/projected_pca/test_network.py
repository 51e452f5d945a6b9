import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import pdist

from sklearn_assetpricing import ArbitrageNetwork
from sklearn_assetpricing.datasets import make_projected_pca_data
from sklearn_assetpricing.exceptions import InferenceWarning

X, y, truth = make_projected_pca_data(
    500, n_characteristics=5, n_factors=1, mispricing=0.01, random_state=0
)


def test_both_layers_are_fixed_points_of_k_means():
    network = ArbitrageNetwork().fit(X, y)
    nearest = np.abs(network.alphas_[:, None] - network.centroids_).argmin(axis=1)
    assert_array_equal(network.labels_, nearest)
    assert_array_equal(network.predict_group(X), nearest)
    groups, table = network.summary(1), network.summary()
    assert groups["alpha"].is_monotonic_increasing
    assert_allclose(groups["alpha"], network.centroids_)
    assert (len(table), table["n_assets"].sum()) == (20, 500)
    centres = table[f"mean {truth.characteristic}"].unstack().to_numpy()[nearest]
    distances = np.abs(X[[truth.characteristic]].to_numpy() - centres)
    assert_array_equal(network.sublabels_, distances.argmin(axis=1))


def test_adjacency():
    network = ArbitrageNetwork().fit(X, y)
    linked = ~np.eye(500, dtype=bool)
    for layer, labels in enumerate([network.labels_, network.sublabels_], start=1):
        linked &= labels[:, None] == labels
        assert_array_equal(network.adjacency(layer).toarray(), linked)
        assert network.adjacency(layer).nnz == linked.sum()


def test_tolerances():
    network = ArbitrageNetwork(
        return_tolerance=4e-4, characteristic_tolerance=1.5, characteristics=[0, 4]
    ).fit(X, y)
    gaps = np.diff(np.sort(network.alphas_))
    assert len(network.centroids_) == 1 + np.sum(gaps > 4e-4)
    scaled = (X / X.std(ddof=0)).iloc[:, [0, 4]]
    for _, members in scaled.groupby([network.labels_, network.sublabels_]):
        assert pdist(members).max(initial=0) <= 1.5


def test_nothing_selected():
    null = make_projected_pca_data(
        500, n_characteristics=5, n_factors=1, random_state=0
    )
    with pytest.warns(InferenceWarning, match="No characteristic was selected"):
        network = ArbitrageNetwork().fit(*null[:2])
    assert not network.sublabels_.any()
    assert network.summary().columns.tolist() == ["n_assets", "alpha"]
