"""Choose factors by cross-validation, and see how stable the choice is.

Both selectors are tuned within each training window, and judged on the dates after it.
P-values computed after selection on the same data would be optimistic, so this prints
none.
"""

import demo_data
import pandas as pd
from sklearn.feature_selection import SequentialFeatureSelector
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit, cross_validate
from sklearn.pipeline import make_pipeline

from sklearn_assetpricing import HJDistanceSDF, UselessFactorSelector

X, y = demo_data.factor_zoo()
# The level of a persistent factor can flatter the held-out score; use its changes.
persistent = X.columns[X.apply(pd.Series.autocorr) > 0.7]
X[persistent] = X[persistent].diff()
# The zoo already has the change in TERM, as DeltaSLOPE.
X, y = X[1:].drop(columns="DeltaSLOPE", errors="ignore"), y[1:]
print(f"{X.shape[1]} factors, {y.shape[1]} portfolios, {y.index[0]} to {y.index[-1]}\n")
outer, inner = (TimeSeriesSplit(n, test_size=len(X) // 9) for n in (4, 2))

by_tests = GridSearchCV(
    UselessFactorSelector(), {"significance": [0.01, 0.1, 0.5]}, cv=inner
)
by_score = make_pipeline(
    SequentialFeatureSelector(HJDistanceSDF(), n_features_to_select=3, cv=inner),
    HJDistanceSDF(),
)
tested, scored = (
    cross_validate(model, X, y, cv=outer, return_estimator=True)
    for model in (by_tests, by_score)
)
constant = cross_validate(HJDistanceSDF(), X[[]], y, cv=outer)

chosen = pd.DataFrame(
    {
        "Robust tests": sum(
            fit.best_estimator_.support_ for fit in tested["estimator"]
        ),
        "Forward search": sum(fit[0].support_ for fit in scored["estimator"]),
    },
    index=X.columns,
)
chosen = chosen[chosen.any(axis=1)].sort_values(list(chosen), ascending=False)
print(f"Folds, out of {outer.n_splits}, in which each factor was chosen\n{chosen}\n")
for name, result in [
    ("robust tests", tested),
    ("forward search", scored),
    ("no factor", constant),
]:
    print(f"Held-out HJ distance, {name}: {-result['test_score'].mean():.3f}")

ax = chosen[::-1].plot.barh(
    xlabel="Folds in which the factor was chosen", xticks=range(5)
)
ax.figure.set_layout_engine("constrained")
demo_data.save(ax.figure, "selection.png")
