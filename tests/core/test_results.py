import dataclasses

import pandas as pd
import pytest

from sklearn_assetpricing import HypothesisTestResult

WORDS = {"null_hypothesis": "nothing happens", "method": "Some test"}


def test_one_test():
    result = HypothesisTestResult(
        statistic=3.14159, pvalue=0.0123, df=2, details={"note": "rough"}, **WORDS
    )
    assert repr(result).splitlines() == [
        "Some test",
        "H0: nothing happens",
        "statistic = 3.142, df = 2, p-value = 0.0123",
        "Note: rough",
    ]
    assert result.to_frame().loc["Some test"].tolist() == [3.14159, 0.0123, 2]
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.pvalue = 0


def test_a_test_of_each_factor():
    values = pd.Series({"a": 0.5, "b": 0.25})
    result = HypothesisTestResult(statistic=4 * values, pvalue=values, **WORDS)
    assert result.to_frame().loc["b", "statistic"] == 1
    assert repr(result).splitlines()[-1].split() == ["b", "1", "0.25"]
