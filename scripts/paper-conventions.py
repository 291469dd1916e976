#!/usr/bin/env python3
"""Shows which estimates of the variance give the paper's coverage where pupl's differs. It needs NumPy, and uses none of pupl."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
REPLICATIONS, POST, BURN_IN = 20_000, 10, 100
RANDOM = np.random.default_rng(1)


def autoregression(pre: int, variance: float, ar: float = 0, ar2: float = 0, last: tuple[float, ...] = ()) -> Array:
    paths = np.sqrt(variance) * RANDOM.standard_normal((BURN_IN + pre + POST, REPLICATIONS))
    fixed = dict(zip(range(BURN_IN + pre - len(last), BURN_IN + pre), last))
    for t in range(2, len(paths)):
        paths[t] = fixed[t] if t in fixed else paths[t] + ar * paths[t - 1] + ar2 * paths[t - 2]
    return paths[BURN_IN:].T


def gaps(outcome: Array, regressors: list[Array]) -> Array:
    """The outcome less its regression, before treatment, on a constant and the regressors."""
    design = np.stack([np.ones_like(outcome), *regressors], axis=2)
    before = design[:, :-POST].transpose(0, 2, 1)
    return outcome - (design @ np.linalg.solve(before @ design[:, :-POST], before @ outcome[:, :-POST, None]))[..., 0]


def regression(errors: Array) -> Array:
    return gaps(errors, [autoregression(200, 1, 0.6), autoregression(200, 1)])


def factor_model() -> Array:
    factors = np.stack([autoregression(50, 0.5, 0.8), autoregression(50, 0.3, 0.5)], axis=1)
    common = RANDOM.standard_normal((REPLICATIONS, 21, 2)) @ factors
    controls = common[:, 1:] + 0.5 * RANDOM.standard_normal(common[:, 1:].shape)
    controls -= controls.mean(axis=2, keepdims=True)
    components = np.linalg.eigh(controls @ controls.transpose(0, 2, 1))[1][:, :, -2:].transpose(0, 2, 1) @ controls
    return gaps(common[:, 0] + autoregression(50, 0.25, 0.6), [components[:, 0], components[:, 1]])


def forecast_errors(series: Array, correction: str) -> tuple[list[Array], list[Array]]:
    """For each horizon: the error after treatment, and the errors of the same forecast from every origin before it."""
    past = series[:, :-POST]
    horizons = range(1, POST + 1)
    direct = [(past[:, h:] * past[:, :-h]).sum(axis=1) / (past[:, :-h] ** 2).sum(axis=1) for h in horizons]
    iterated = [direct[0] ** h for h in horizons]
    slopes = {"none": [0 * slope for slope in direct], "iterated": iterated, "direct": direct}[correction]
    misses = [series[:, h - POST - 1] - slope * past[:, -1] for h, slope in zip(horizons, slopes)]
    return misses, [past[:, h:] - slope[:, None] * past[:, :-h] for h, slope in zip(horizons, slopes)]


def covers(miss: Array, variance: Array) -> str:
    return f"{np.mean(np.abs(miss) <= 1.96 * np.sqrt(variance)):.3f}"


def by_horizon(series: Array, correction: str, h: int) -> str:
    misses, residuals = forecast_errors(series, correction)
    return covers(misses[h - 1], (residuals[h - 1] ** 2).sum(axis=1) / (series.shape[1] - POST))


def by_one_period(series: Array, miss: Array) -> str:
    return covers(miss, (series[:, :-POST] ** 2).mean(axis=1))


def by_windows(series: Array, correction: str) -> str:
    misses, residuals = forecast_errors(series, correction)
    means = np.mean([errors[:, : residuals[-1].shape[1]] for errors in residuals], axis=0)
    return covers(np.mean(misses, axis=0), (means**2).mean(axis=1))


def main() -> None:
    given = autoregression(200, 0.05, 1.3, -0.4, last=(0.5, 1))
    ar1, ar2 = regression(autoregression(200, 0.05, 0.8)), regression(autoregression(200, 0.05, 1.3, -0.4))
    pca = factor_model()
    print("1(b), AR(2), given, noadj, h=1:", by_one_period(given, given[:, -POST]))
    print("1(b), AR(1), ols, avg:", by_one_period(ar1, ar1[:, -POST:].mean(axis=1)))
    print("1(b), AR(2), plupI, h=5:", by_horizon(ar2, "iterated", 5))
    print("2(b), (50, 20), plupI and plupD, h=10:", by_horizon(pca, "iterated", 10), by_horizon(pca, "direct", 10))
    print("2(b), (50, 20), pca, plupI and plupD, avg:", *(by_windows(pca, kind) for kind in ("none", "iterated", "direct")))


if __name__ == "__main__":
    main()
