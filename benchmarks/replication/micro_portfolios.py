"""Barras (2017), Table AI."""

import numpy as np
import pandas as pd

from sklearn_assetpricing import MicroPortfolioTwoPass
from sklearn_assetpricing.datasets import make_micro_portfolio_data

from ..harness import Rows, beside, percent, simulate, table

# Mean, true and estimated volatility, and 90% and 95% coverage, of model a, model b
# and their difference, by panel and group.
PAPER = {
    ("A", "All"): [
        [30.6, 3.6, 3.1, 91.3, 94.5],
        [65.1, 4.3, 4.0, 92.5, 95.8],
        [-34.5, 5.0, 5.1, 90.1, 95.3],
    ],
    ("A", "tiny"): [
        [32.4, 4.8, 4.6, 93.2, 96.1],
        [62.5, 6.7, 5.7, 89.8, 93.5],
        [-30.1, 8.0, 7.7, 87.9, 93.7],
    ],
    ("A", "small"): [
        [32.4, 7.4, 6.6, 92.1, 95.3],
        [63.1, 5.6, 5.9, 94.0, 96.3],
        [-30.6, 9.0, 9.1, 90.3, 94.8],
    ],
    ("A", "big"): [
        [15.4, 6.2, 5.6, 92.9, 95.8],
        [68.3, 4.6, 5.3, 95.4, 97.7],
        [-52.9, 7.3, 7.6, 91.0, 95.5],
    ],
    ("B", "All"): [
        [40.0, 2.9, 2.9, 94.1, 96.9],
        [40.0, 2.9, 2.9, 94.1, 96.7],
        [0.0, 4.0, 3.8, 88.0, 93.4],
    ],
    ("B", "tiny"): [
        [35.9, 4.4, 3.9, 92.0, 93.5],
        [35.7, 4.4, 3.8, 90.1, 95.3],
        [0.2, 5.9, 5.3, 85.2, 91.3],
    ],
    ("B", "small"): [
        [33.3, 6.5, 5.8, 90.0, 93.3],
        [33.0, 6.3, 5.8, 92.7, 95.3],
        [0.3, 9.5, 8.2, 84.4, 90.3],
    ],
    ("B", "big"): [
        [34.9, 5.3, 5.2, 93.1, 96.1],
        [35.0, 5.1, 5.3, 94.7, 97.2],
        [-0.1, 7.4, 7.2, 88.7, 93.6],
    ],
}
GROUPS = {"All": 40, "tiny": 40, "small": 10, "big": 10}  # and the paper's bandwidths
ESTIMATES = ["Model a", "Model b", "Difference"]


def trial(rng: np.random.Generator, premia: tuple, economy: int) -> dict:
    X, y, _ = make_micro_portfolio_data(
        premia=premia, economy=economy, random_state=rng
    )
    outcome = {}
    for group, bandwidth in GROUPS.items():
        returns = (y if group == "All" else y[group]).to_numpy()
        a, b = (
            MicroPortfolioTwoPass(
                traded="Market", controls=omitted, bandwidth=bandwidth
            ).fit(X, returns)
            for omitted in "BA"
        )
        results = [
            a.test_mispricing("published"),
            b.test_mispricing("published"),
            a.test_against(b, "published"),
        ]
        for name, result in zip(ESTIMATES, results, strict=True):
            outcome[f"{group} {name}"] = result.details.get(
                "difference", result.statistic
            )
            outcome[f"{group} {name} error"] = result.details["std_error"]
    return outcome


@table(250, of_rates=False)
def micro_table_a1(runs: int) -> Rows:
    for panel, premia in {"A": (0.01, 0), "B": (0.005, 0.005)}.items():
        draws = pd.concat(
            simulate(trial, runs // 5, premia=premia, economy=k) for k in range(5)
        )
        for group in GROUPS:
            for name, paper in zip(ESTIMATES, PAPER[panel, group], strict=True):
                estimate, error = (
                    draws[f"{group} {name}"],
                    draws[f"{group} {name} error"],
                )
                distance = (estimate - estimate.mean()).abs() / error
                ours = {
                    "Mean": estimate.mean(),
                    "True s.d.": estimate.std(),
                    "Estimated s.d.": error.mean(),
                    "90% coverage": (distance < 1.645).mean(),
                    "95% coverage": (distance < 1.96).mean(),
                }
                cells = beside(
                    {key: percent(value) for key, value in ours.items()}, paper
                )
                yield {"Panel": panel, "Group": group, "Estimate": name} | cells
