"""The straight line through logit(mu) that both of Kannisto's closures use."""

import numpy as np

from mortplug.plugin import LAST_AGE, Floats, InputError, Ints, warn


def fit_line(forces: Floats, ages: Ints, span: int) -> Floats:
    """Least squares on the last `span` ages: [2, table], the value at their middle and the slope.

    A table with a force that is not between 0 and 1 has no logit, and gets NaN.
    """
    if not 2 <= span <= len(ages):
        raise InputError(f"closure.span must be from 2 to the {len(ages)} fitted ages, not {span}.")
    if ages[-1] < 80:
        warn(
            f"Kannisto's law is for the oldest old, and is fitted here to ages below {ages[-1] + 1}."
        )
    offsets = np.arange(span) - (span - 1) / 2
    weights = np.array([np.full(span, 1 / span), offsets / (offsets @ offsets)], forces.dtype)
    oldest = forces[-span:]
    with np.errstate(divide="ignore", invalid="ignore"):
        line: Floats = weights @ np.log(oldest / (1 - oldest))
    line[:, ~np.isfinite(line[0])] = np.nan
    return line


def extend_line(line: Floats, ages: Ints, span: int) -> Floats:
    """Forces [age, table] on the line, for the ages after the fitted ones."""
    offsets = np.arange(ages[-1] + 1, LAST_AGE + 1) - (ages[-1] - (span - 1) / 2)
    odds: Floats = -np.column_stack([np.ones_like(offsets), offsets]).astype(line.dtype) @ line
    np.exp(odds, out=odds)
    odds += 1
    return np.reciprocal(odds, out=odds)
