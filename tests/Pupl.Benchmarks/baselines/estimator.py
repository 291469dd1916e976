"""pupl's `pca` with a serial correction and `infer normal`, in NumPy. Leading axes are batches, and the last is time."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Correction = Literal["none", "iterated", "direct"]
CRITICAL = 1.959963984540054


@dataclass(frozen=True)
class Effects:
    """By horizon. `loadings` is what their mean loads on each period's shock, so its norm is the mean's standard error."""

    estimates: Array
    errors: Array
    loadings: Array


def transposed(matrices: Array) -> Array:
    return matrices.swapaxes(-1, -2)


def dot(left: Array, right: Array) -> Array:
    products: Array = np.einsum("...t,...t->...", left, right)
    return products


def pca_gaps(treated: Array, controls: Array, pre: int, count: int) -> Array:
    """Each treated unit less its regression on a constant and the controls' components, from the smaller Gram matrix."""
    centred = controls - controls.mean(axis=-1, keepdims=True)
    if centred.shape[-2] < centred.shape[-1]:
        factors = transposed(np.linalg.eigh(centred @ transposed(centred))[1][..., -count:]) @ centred
    else:
        factors = transposed(np.linalg.eigh(transposed(centred) @ centred)[1][..., -count:])
    design = np.concatenate([np.ones_like(factors[..., :1, :]), factors], axis=-2)
    before = design[..., :pre]
    slopes = np.linalg.solve(before @ transposed(before), before @ transposed(treated[..., :pre]))
    gaps: Array = treated - transposed(slopes) @ design
    return gaps


def lag_regression(residuals: Array, step: int) -> tuple[Array, Array]:
    """The slope of e[t + step] on e[t], and the mean squared residual."""
    lagged, current = residuals[..., :-step], residuals[..., step:]
    product = dot(lagged, current)
    slope = product / dot(lagged, lagged)
    return slope, (dot(current, current) - slope * product) / lagged.shape[-1]


def correct(gaps: Array, pre: int, correction: Correction) -> Effects:
    residuals, post = gaps[..., :pre], gaps.shape[-1] - pre
    rho, variance = lag_regression(residuals, 1)

    # A serial correction removes the shocks before treatment. Without one they all count.
    shocks = gaps.shape[-1] if correction == "none" else post
    responses = np.cumprod(np.where(np.arange(shocks) == 0, 1.0, rho[..., None]), axis=-1)
    squares = np.cumsum(responses**2, axis=-1)[..., -post:]
    if correction == "none":
        slopes, variances = np.zeros_like(squares), np.broadcast_to(dot(residuals, residuals)[..., None] / pre, squares.shape)
    elif correction == "iterated":
        slopes, variances = rho[..., None] * responses, variance[..., None] * squares
    else:
        fits = [lag_regression(residuals, step) for step in range(1, post + 1)]
        slopes, variances = (np.stack(part, axis=-1) for part in zip(*fits))

    loadings = np.zeros_like(responses)
    loadings[..., -post:] = np.sqrt(variances / squares) / post
    for shock in range(shocks - 2, -1, -1):
        loadings[..., shock] += rho * loadings[..., shock + 1]
    return Effects(gaps[..., pre:] - slopes * residuals[..., -1:], np.sqrt(variances), loadings)
