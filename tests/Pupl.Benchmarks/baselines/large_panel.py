"""What specs/large-pca.pupl does, in pandas and NumPy. Usage: large_panel.py CSV. Prints the mean effect as JSON."""

import json
import sys

import numpy as np
import pandas as pd

from estimator import Array, correct, lag_regression, pca_gaps

FACTORS = 3


def read(path: str) -> tuple[Array, Array, int]:
    """The treated units' outcomes, the controls', and the number of periods before treatment."""
    rows = pd.read_csv(path, dtype={"unit": "category", "period": np.int32, "y": np.float64, "treated": np.int8})

    # Scattering by codes is several times as fast as DataFrame.pivot.
    units = rows["unit"].cat.codes.to_numpy()
    periods, calendar = pd.factorize(rows["period"], sort=True)
    outcomes = np.full((units.max() + 1, len(calendar)), np.nan)
    outcomes[units, periods] = rows["y"].to_numpy()
    if len(rows) != outcomes.size or np.isnan(outcomes).any():
        sys.exit("The panel is not balanced.")

    is_on = rows["treated"].to_numpy() == 1
    is_treated = np.bincount(units[is_on], minlength=len(outcomes)) > 0
    return outcomes[is_treated], outcomes[~is_treated], int(periods[is_on].min())


def main(path: str) -> None:
    treated, controls, pre = read(path)
    gaps = pca_gaps(treated, controls, pre, FACTORS)
    effects = correct(gaps, pre, "direct")

    innovations = gaps[:, 1:pre] - lag_regression(gaps[:, :pre], 1)[0][:, None] * gaps[:, : pre - 1]
    innovations /= np.linalg.norm(innovations, axis=1, keepdims=True)
    variance = ((innovations @ innovations.T) * (effects.loadings @ effects.loadings.T)).sum() / len(treated) ** 2
    json.dump({"estimate": effects.estimates.mean(), "uncorrected": gaps[:, pre:].mean(), "se": np.sqrt(variance)}, sys.stdout)


if __name__ == "__main__":
    main(sys.argv[1])
