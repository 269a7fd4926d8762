"""Life annuities of 1 a year, on cohort tables."""

import numpy as np

from mortplug._types import Floats


def annuity(forces: Floats, interest: Floats, deferral: int, timing: str) -> Floats:
    """The present value [path].

    Args:
        forces: [duration, path], along the cohort until the table ends.
        interest: [duration], the force of interest in each year from the valuation date.
        deferral: The years in which nothing is paid.
        timing: "advance", "arrears" or "continuous".
    """
    decrement = forces + interest[: len(forces), None]
    at_end = np.exp(-np.cumsum(decrement, axis=0))
    at_start = np.vstack([np.ones_like(at_end[:1]), at_end[:-1]])
    if timing == "continuous":
        # A negative rate of interest can cancel the force of mortality, and the limit there is 1.
        within = np.ones_like(decrement)
        np.divide(-np.expm1(-decrement), decrement, out=within, where=decrement != 0)
        payments = at_start * within
    else:
        payments = at_start if timing == "advance" else at_end
    value: Floats = payments[deferral:].sum(axis=0)
    return value
