import numpy as np
import pytest

from sklearn_assetpricing import InferenceError
from sklearn_assetpricing._core.resampling import resampled_pvalue


def test_the_sample_and_its_ties_count():
    assert resampled_pvalue(0.3, np.array([0.3 - 1e-15, 0.0, 0.5])) == 3 / 4


@pytest.mark.parametrize(("observed", "draw"), [(np.nan, 1), (np.inf, 1), (1, np.nan)])
def test_an_undefined_statistic_is_never_significant(observed, draw):
    with pytest.raises(InferenceError, match="not defined"):
        resampled_pvalue(observed, np.full(9, draw))
