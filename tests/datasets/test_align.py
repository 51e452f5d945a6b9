import numpy as np
import pandas as pd
import pytest

from sklearn_assetpricing.datasets import align
from sklearn_assetpricing.exceptions import DataWarning

MONTHS = pd.period_range("2000-01", periods=12, freq="M")


def series(index):
    return pd.Series(np.arange(len(index), dtype=float), index=index)


def test_common_months_in_any_spelling():
    left = series(MONTHS[:9].strftime("%Y%m").astype(int))
    right = series(MONTHS[2:].to_timestamp() + pd.offsets.BMonthEnd())[::-1].to_frame()
    with pytest.warns(
        DataWarning, match=r"kept 7 rows.*2 of table 1 \(2000-01, 2000-02"
    ):
        a, b = align(left, right)
    assert a.index.equals(MONTHS[2:9])
    assert b.index.equals(MONTHS[2:9])
    assert a.tolist() == list(range(2, 9))
    assert b[0].tolist() == list(range(7))
    assert b.attrs["dropped"] == ("2000-12", "2000-11", "2000-10")
    assert left.index[0] == 200001


def test_quarters_dated_by_their_first_or_last_month():
    first = series(pd.date_range("2000-01-01", periods=8, freq="QS"))
    last = series(pd.date_range("2000-03-01", periods=8, freq="3MS"))
    a, b = align(first, last)
    assert str(a.index[0]) == "2000Q1"
    assert a.equals(b)


def test_gaps_are_dropped_on_request():
    gappy = series(MONTHS).where(lambda values: values != 3)
    assert len(align(gappy, series(MONTHS))[1]) == 12
    with pytest.warns(DataWarning, match="2000-04"):
        assert len(align(gappy, series(MONTHS), dropna=True)[1]) == 11


def test_assets_are_joined_on_their_labels():
    with pytest.warns(DataWarning, match="'a'"):
        _, b = align(series(list("cab")), series(list("bc")))
    assert b.to_dict() == {"c": 1, "b": 0}


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (
            series(pd.bdate_range("2000-01-03", periods=90)),
            "monthly but table 2 is daily",
        ),
        (series(pd.date_range("2000-01-07", periods=30, freq="7D")), "is weekly"),
        (series(MONTHS[2::3].to_timestamp()), "is quarterly"),
        (series(MONTHS[[0, 1, 1]]), "duplicate dates: 2000-02"),
        (
            series(MONTHS.to_timestamp().append(pd.to_datetime(["2000-03-31"]))),
            "duplicate dates: 2000-03",
        ),
        (series(MONTHS + 50), "no usable row in common"),
        (series(["01/02/2000", "01/03/2000"]), "not a date beyond doubt"),
        (pd.Series([1.0, 2.0]), "have no labels"),
        (np.ones(12), "is a ndarray"),
    ],
)
def test_refusals(other, message):
    with pytest.raises(ValueError, match=message):
        align(series(MONTHS), other)
