"""The penalised composite link model of Eilers (2007)."""

import numpy as np

from mortplug.plugin import Floats

_KNOT_SPACING = 5
_MOST_STEPS = 200
#: A faint pull towards the starting curve. It keeps the fit finite where buckets are empty.
_RIDGE = 1e-6


def composite_link(
    totals: Floats, membership: Floats, base: Floats, smoothing: float, order: int = 2
) -> Floats:
    """Counts of the form `base` times a smooth factor, whose bucket sums are Poisson means.

    Args:
        totals: [bucket].
        membership: [bucket, age], one where the age is in the bucket.
        base: [age], positive somewhere in each bucket.
        smoothing: The weight of the penalty on the log factor's roughness.
        order: Of the differences in that penalty. With 1 the factor tends to a constant.
    """
    basis = _b_splines(len(base))
    roughness = np.diff(np.eye(basis.shape[1]), order, axis=0)
    penalty = smoothing * roughness.T @ roughness + _RIDGE * np.eye(basis.shape[1])
    base = base * (totals.sum() + 0.5) / (membership @ base).sum()

    def evaluate(coefficients: Floats) -> tuple[Floats, Floats, float]:
        counts = base * np.exp(basis @ coefficients)
        means = membership @ counts + 1e-300
        deviance = 2 * (totals * (np.log(totals + 1e-300) - np.log(means)) - totals + means).sum()
        return counts, means, deviance

    coefficients = np.zeros(basis.shape[1])
    counts, means, deviance = evaluate(coefficients)
    for _ in range(_MOST_STEPS):
        slopes = (membership * counts) @ basis / means[:, None]
        information = slopes.T * means @ slopes
        score = slopes.T @ (totals - means) - penalty @ coefficients
        step = np.linalg.solve(information + penalty, score)
        step /= max(1, np.abs(step).max() / 2)
        objective = deviance + coefficients @ penalty @ coefficients
        while np.abs(step).max() > 1e-7:
            trial = coefficients + step
            if (result := evaluate(trial))[2] + trial @ penalty @ trial <= objective:
                coefficients, (counts, means, deviance) = trial, result
                break
            step /= 2
        if np.abs(step).max() < 1e-5:
            break
    return counts


def membership_of(ages: list[slice], size: int) -> Floats:
    matrix = np.zeros((len(ages), size))
    for row, bucket in zip(matrix, ages, strict=True):
        row[bucket] = 1
    return matrix


def _b_splines(size: int) -> Floats:
    """Cubic B-splines [age, spline] on evenly spaced knots."""
    centres = np.arange(-1, (size - 1) // _KNOT_SPACING + 3)
    distance = np.abs(np.arange(size)[:, None] / _KNOT_SPACING - centres)
    basis: Floats = (np.maximum(2 - distance, 0) ** 3 - 4 * np.maximum(1 - distance, 0) ** 3) / 6
    return basis
