"""The binned smoother and its fits against dense dates × dates versions."""

import numpy as np
import pytest
from numpy.linalg import pinv
from numpy.testing import assert_allclose

from sklearn_assetpricing import TransformedFactorModel, recover_factors
from sklearn_assetpricing.datasets import make_transformed_data
from sklearn_assetpricing.transformed import _linearity

T, N = 90, 6
X, y, _ = make_transformed_data(
    T, n_assets=N, nonlinearity=[0.5, 1, 0, 0], random_state=0
)
X, y = X.to_numpy() + 0.2, y.to_numpy()
R = y - y.mean(axis=0)


def smoother(x, span):
    if np.isinf(span):
        line = np.column_stack([np.ones(len(x)), x])
        return line @ pinv(line)
    rows = []
    for u in x:
        width = np.sort(np.abs(x - u))[max(int(np.ceil(span * len(x) - 1e-9)), 8) - 1]
        root = np.sqrt(np.maximum(1 - ((x - u) / width) ** 2, 0))
        rows.append(pinv(np.column_stack([root, root * (x - u)]))[0] * root)
    return np.array(rows)


def alternate(R, spans, sweeps, X=X, order=None):
    g = (X - X.mean(axis=0)) / X.std(axis=0)
    order = np.argsort(-np.linalg.norm(g.T @ R, axis=1)) if order is None else order
    smoothers = {k: smoother(X[:, k], spans[k]) for k in order if np.isfinite(spans[k])}
    for _ in range(sweeps):
        betas = pinv(g) @ R
        for k, S in smoothers.items():
            new = S @ (g[:, k] + (R - g @ betas) @ betas[k] / (betas[k] @ betas[k]))
            g[:, k] = (new - new.mean()) / new.std()
            betas[k] *= new.std()
    return g, pinv(g) @ R


def test_pooled_fit():
    spans = [0.15, 0.3, np.inf, 1]
    model = TransformedFactorModel(span=spans, n_knots=T).fit(X, y)
    g, betas = alternate(R, spans, 100)
    assert_allclose(model.predict(X), y.mean(axis=0) + g @ betas, atol=1e-4)
    g *= np.sign(np.sum(g * (X - X.mean(axis=0)), axis=0))
    assert_allclose(model.transform(X), X.mean(axis=0) + X.std(axis=0) * g, atol=1e-5)


def test_more_knots_approach_the_dense_fit():
    X, y, _ = make_transformed_data(500, n_assets=N, random_state=0)
    g, betas = alternate((y - y.mean()).to_numpy(), [0.1] * 4, 30, X.to_numpy())
    gaps = [
        np.std(
            TransformedFactorModel(span=0.1, n_knots=knots).fit(X, y).predict(X)
            - y.mean().to_numpy()
            - g @ betas
        )
        for knots in (32, 64, 256)
    ]
    assert gaps[2] < gaps[1] < gaps[0]
    assert gaps[2] < 0.005 * np.std(g @ betas)


def test_span_selection():
    candidates = [np.inf, 1, 0.7, 0.5, 0.3, 0.2, 0.14, 0.1, 0.07, 0.05, 0.03, 0.02]
    smoothers = [[smoother(x, span) for span in candidates] for x in X.T]
    spans = [0.3] * 4
    for _ in range(3):
        g, betas = alternate(R, spans, 60)
        for k in range(4):
            z = g[:, k] + (R - g @ betas) @ betas[k] / (betas[k] @ betas[k])
            errors = np.array(
                [((z - S @ z) / (1 - np.diag(S))) ** 2 for S in smoothers[k]]
            )
            gain = errors[0] - errors[best := errors.mean(axis=1).argmin()]
            spans[k] = candidates[
                best if gain.mean() > gain.std(ddof=1) / np.sqrt(T) else 0
            ]
    assert TransformedFactorModel(n_knots=T).fit(X, y).spans_.tolist() == spans
    assert np.isfinite(spans[:2]).all()


def published(R):
    smoothers = [smoother(x, 0.3) for x in X.T]
    parts = np.zeros((4, T, N))
    for _ in range(100):
        for k, S in enumerate(smoothers):
            new = S @ (R - parts.sum(axis=0) + parts[k])
            parts[k] = new - new.mean(axis=0)
    g = X[0] * np.mean(parts / parts[:, :1], axis=2).T
    return (
        g,
        pinv(g) @ R,
        np.column_stack([S @ g[:, k] for k, S in enumerate(smoothers)]),
    )


def test_published_fit():
    model = TransformedFactorModel(method="published", n_knots=T).fit(X, y)
    _, betas, smoothed = published(R)
    assert_allclose(model.transform(X), smoothed, atol=1e-3)
    assert_allclose(model.betas_, betas.T, rtol=1e-3)
    assert_allclose(model.alphas_, y.mean(axis=0))


@pytest.mark.parametrize("case", ["joint", "published", "one factor"])
def test_bootstrap_equals_refitting(case, monkeypatch):
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (T, 4))
    monkeypatch.setattr(_linearity, "random_signs", lambda *_: signs)
    null, free = [np.inf] * 4, [0.3] * 4
    if case == "one factor":
        null, free = [0.2, 0.5, np.inf, np.inf], [0.2, 0.5, 0.3, np.inf]
    order = np.argsort(-np.linalg.norm(((X - X.mean(0)) / X.std(0)).T @ R, axis=1))

    def ratio(R):
        R = R - R.mean(axis=0)
        fits = [alternate(R, spans, 5, order=order) for spans in (null, free)]
        fits[1] = published(R)[:2] if case == "published" else fits[1]
        rss0, rss1 = (np.sum((R - g @ betas) ** 2) for g, betas in fits)
        return N * T / 2 * (rss0 - rss1) / rss1

    g, betas = alternate(R, null, 100)
    E = (R - g @ betas) / np.sqrt(1 - 1 / T - np.diag(g @ pinv(g)))[:, None]
    E = E + sum(
        (1 / np.sqrt(1 - np.diag(smoother(X[:, k], span))) - 1)[:, None]
        * (E @ np.outer(betas[k], betas[k]) / (betas[k] @ betas[k]))
        for k, span in enumerate(null)
        if np.isfinite(span)
    )
    expected = [ratio(g @ betas + sign[:, None] * E) for sign in signs.T]
    method = "published" if case == "published" else "pooled"
    model = TransformedFactorModel(
        span=null, n_knots=T, method=method, n_resamples=4
    ).fit(X, y)
    if case == "one factor":
        monkeypatch.setattr(
            _linearity, "resampled_pvalue", lambda _, draws: draws.sum()
        )
        result = model.test_linearity(joint=False)
        assert_allclose(
            result.to_frame().iloc[2, :2], [ratio(R), sum(expected)], rtol=1e-3
        )
    else:
        result = model.test_()
        assert_allclose(result.statistic, ratio(R), rtol=1e-3)
        assert_allclose(result.details["null_distribution"], expected, rtol=1e-3)


def test_recovered_factors():
    coef = pinv(np.column_stack([np.ones(T), X])) @ y
    expected = np.array([pinv(coef[1:].T) @ (row - coef[0]) for row in y])
    assert_allclose(recover_factors(X, y), expected)
    smoothed = recover_factors(X[:60], y[:60], span=0.4)[1]
    assert_allclose(
        smoothed, smoother(X[:60, 1], 0.4) @ recover_factors(X[:60], y[:60])[1]
    )
