"""What examples/paper-table2.pupl does, with each cell's replications as NumPy batches. Prints the table as CSV."""

import csv
import sys
from collections.abc import Iterator

import numpy as np

from estimator import CRITICAL, Array, Correction, correct, dot, pca_gaps

REPLICATIONS, PRE, POST, CONTROLS = 5000, 50, 10, 20
PERIODS = PRE + POST
FACTORS = [(0.8, 0.5), (0.5, 0.3)]
RHO, SHOCK_VARIANCE, EFFECT = 0.6, 0.25, 0.1
CORRECTIONS: dict[str, Correction] = {"pca": "none", "plupI": "iterated", "plupD": "direct"}

# Small enough to stay in the processor's cache, which is quicker than one batch of all.
BATCH = 500


def autoregression(random: np.random.Generator, rho: float, variance: float, last: float | None = None) -> Array:
    """Stationary from the first period, so it needs no burn-in. `last` fixes the value before treatment."""
    paths = np.sqrt(variance) * random.standard_normal((PERIODS, BATCH))
    paths[0] /= np.sqrt(1 - rho**2)
    for t in range(1, PERIODS):
        paths[t] = last if t == PRE - 1 and last is not None else rho * paths[t - 1] + paths[t]
    return np.ascontiguousarray(paths.T)


def with_mean(by_horizon: Array) -> Array:
    return np.concatenate([by_horizon, by_horizon.mean(axis=-1, keepdims=True)], axis=-1)


def infeasible_errors(covariance: Array) -> Array:
    errors: Array = np.sqrt(np.append(covariance.diagonal(), covariance.mean()))
    return errors


def batch(random: np.random.Generator, last: float | None) -> Iterator[tuple[str, Array, Array]]:
    """Each predictor's name, misses and standard errors: at each horizon, and for their mean."""
    factors = np.stack([autoregression(random, rho, variance) for rho, variance in FACTORS], axis=1)
    errors = autoregression(random, RHO, SHOCK_VARIANCE, last)
    outcomes = random.standard_normal((BATCH, 1 + CONTROLS, len(FACTORS))) @ factors
    outcomes[:, 1:] += np.sqrt(SHOCK_VARIANCE) * random.standard_normal((BATCH, CONTROLS, PERIODS))
    outcomes[:, 0] += errors
    outcomes[:, 0, PRE:] += EFFECT

    horizons = np.arange(1, POST + 1)
    stationary = SHOCK_VARIANCE / (1 - RHO**2) * RHO ** np.abs(horizons[:, None] - horizons)
    conditional = stationary * (1 - RHO ** (2 * np.minimum(horizons[:, None], horizons)))
    yield "best", with_mean(errors[:, PRE:] - errors[:, PRE - 1 : PRE] * RHO**horizons), infeasible_errors(conditional)
    yield "noadj", with_mean(errors[:, PRE:]), infeasible_errors(stationary)

    gaps = pca_gaps(outcomes[:, :1], outcomes[:, 1:], PRE, len(FACTORS))[:, 0]
    for name, correction in CORRECTIONS.items():
        effects = correct(gaps, PRE, correction)
        of_mean = np.sqrt(dot(effects.loadings, effects.loadings))
        yield name, with_mean(effects.estimates) - EFFECT, np.column_stack([effects.errors, of_mean])


def main() -> None:
    table = csv.writer(sys.stdout, lineterminator="\n")
    table.writerow(["cell", "predictor", "h", "bias", "mse", "coverage", "width", "rejection"])
    for cell, last in enumerate([None, 1.0], start=1):
        random = np.random.default_rng(1)
        sums: dict[str, Array] = {}
        for _ in range(REPLICATIONS // BATCH):
            for name, misses, errors in batch(random, last):
                reach = np.broadcast_to(CRITICAL * errors, misses.shape)
                measures = [misses, misses**2, np.abs(misses) <= reach, 2 * reach, np.abs(misses + EFFECT) > reach]
                sums[name] = sums.get(name, np.zeros(1)) + np.column_stack([measure.sum(axis=0) for measure in measures])
        for name, totals in sums.items():
            for horizon, means in zip([*range(1, POST + 1), ""], totals / REPLICATIONS):
                table.writerow([cell, name, horizon, *means])


if __name__ == "__main__":
    main()
