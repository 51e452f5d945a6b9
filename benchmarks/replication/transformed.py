"""Kong, Li and Zhang (2018): Tables 1 to 3, Figure 2 and section 6."""

import numpy as np

from sklearn_assetpricing import TransformedFactorModel, expanding_window_errors
from sklearn_assetpricing.datasets import make_transformed_data

from .. import real_data
from ..harness import Rows, beside, rejections, simulate, table

# By assets and dates: ARMSE of alpha, ARMSE of beta, ARMISE.
PAPER = {
    (20, 200): (0.0136, 0.1328, 0.2302),
    (20, 800): (0.0031, 0.0083, 0.0749),
    (20, 1500): (0.0017, 0.0023, 0.0008),
    (50, 200): (0.0143, 0.4915, 0.1879),
    (50, 800): (0.0029, 0.0110, 0.0486),
    (50, 1500): (0.0019, 0.0005, 0.0003),
    (80, 200): (0.0105, 0.0166, 0.0361),
    (80, 800): (0.0028, 0.0102, 0.0165),
    (80, 1500): (0.0018, 0.0016, 0.0004),
}
SIZES = {(20, 200): 5.3, (20, 500): 5.2, (50, 200): 5.5, (50, 500): 4.8}
# The integrals of the squared curves over [-1, 1].
NORMS = 2 * np.mean(
    make_transformed_data(90_000, n_assets=1, random_state=0)[2].transformed ** 2,
    axis=0,
)


def accuracy_trial(rng: np.random.Generator, n_assets: int, n_dates: int) -> dict:
    X, y, truth = make_transformed_data(n_dates, n_assets=n_assets, random_state=rng)
    outcome = {"alpha": np.mean((y.mean().to_numpy() / truth.alphas - 1) ** 2)}
    for method, span in [("pooled", "auto"), ("published", 0.1)]:
        model = TransformedFactorModel(method=method, span=span).fit(X, y)
        curves, true = model.transform(X), truth.transformed
        curves = curves - curves.mean(axis=0)
        scales = (
            np.sign(np.sum(curves * true, axis=0))
            * true.std(axis=0)
            / curves.std(axis=0)
        )
        outcome[f"beta {method}"] = np.mean(
            (model.betas_ / scales / truth.betas - 1) ** 2
        )
        integrals = 2 * np.mean((curves * scales - true) ** 2, axis=0)
        outcome[f"curve {method}"] = np.mean(integrals / NORMS**2)
    return outcome


@table(150, of_rates=False)
def transformed_tables_1_2(runs: int) -> Rows:
    for (n_assets, n_dates), paper in PAPER.items():
        draws = simulate(accuracy_trial, runs, n_assets=n_assets, n_dates=n_dates)
        means = draws.mean().map("{:.4f}".format)
        ours = {
            "α": means["alpha"],
            "β": means["beta pooled"],
            "Curves": means["curve pooled"],
        }
        printed = {
            f"{label}, published": f"{means[name]} / {draws[name].median():.4f}"
            for label, name in [("β", "beta published"), ("Curves", "curve published")]
        }
        yield {"Assets": n_assets, "Dates": n_dates} | beside(ours, paper) | printed


def power_trial(rng: np.random.Generator, n_assets: int, n_dates: int) -> dict:
    # The joint test does not depend on the fitted spans.
    model = TransformedFactorModel(span=np.inf, n_resamples=19, random_state=rng)
    pvalues = {}
    for weight in (0, 0.01, 0.02, 0.04):
        X, y, _ = make_transformed_data(
            n_dates, n_assets=n_assets, nonlinearity=weight, random_state=rng
        )
        pvalues[f"ρ = {weight}"] = model.fit(X.to_numpy(), y.to_numpy()).test_().pvalue
    return pvalues


@table(1000)
def transformed_table_3(runs: int) -> Rows:
    for (n_assets, n_dates), paper in SIZES.items():
        rates = rejections(power_trial, runs, n_assets=n_assets, n_dates=n_dates)
        rates["ρ = 0"] += f" ({paper})"
        yield {"Assets": n_assets, "Dates": n_dates} | rates


@table(needs_data=True)
def transformed_real() -> Rows:
    X, y = real_data.daily_industries()
    for method in ("pooled", "published"):
        model = TransformedFactorModel(method=method, random_state=0, n_jobs=-1).fit(
            X, y
        )
        row = {"Method": method, "Joint p-value": f"{model.test_().pvalue:.3f} (0.003)"}
        if method == "pooled":
            each = model.test_linearity(joint=False).pvalue
            row["Market, SMB, HML"] = ", ".join(each.map("{:.3f}".format))
        last = expanding_window_errors(X, y, model, n_jobs=-1).mean()
        long = expanding_window_errors(
            X, y, model, n_test=18_000, refit_every=900
        ).mean()
        yield row | {
            "Error ratio, last 30 days": f"{last.iloc[0] / last.iloc[1]:.3f} (1.359)",
            "Last 18,000 days": f"{long['linear'] / long['transformed']:.3f}",
        }
