"""Period and cohort life expectancy: equation (6) of the paper, as a backward recursion."""

from collections.abc import Collection, Mapping

import numpy as np

from mortplug._types import LAST_AGE, Floats


def one_year(force: Floats) -> tuple[Floats, Floats]:
    """The time lived in a year, (1 - exp(-mu)) / mu, and the chance to survive it, exp(-mu).

    Through tanh(mu / 2) a small force loses no digits, even in single precision, and NumPy
    vectorises tanh where it does not vectorise expm1.
    """
    half = force / 2
    half_q = np.tanh(half)
    half_q /= 1 + half_q
    lived = np.divide(half_q, half, out=half)
    half_q *= -2
    half_q += 1
    return lived, half_q


def life_expectancies(
    forces: Mapping[int, Floats], ages: Collection[int], years: int
) -> dict[tuple[str, int], Floats]:
    """By kind and age, life expectancies [year, path] for the first `years` years.

    One sweep from the oldest age down serves all years: e(x) = lived(x) + survival(x) e(x + 1),
    where a cohort takes e(x + 1) from the year after.

    Args:
        forces: By age, [year, path], reaching as far as the youngest cohort lives.
    """
    youngest = min(ages)
    period = np.zeros_like(forces[LAST_AGE][:years])
    cohort = np.zeros((years + LAST_AGE - youngest + 1, period.shape[1]), period.dtype)
    found = {}
    for age in range(LAST_AGE, youngest - 1, -1):
        lived, survival = one_year(forces[age][: years + age - youngest])
        period *= survival[:years]
        period += lived[:years]
        cohort = cohort[1:]
        cohort *= survival
        cohort += lived
        if age in ages:
            found["period", age], found["cohort", age] = period.copy(), cohort[:years].copy()
    return dict(reversed(found.items()))


def period_life_expectancy(forces: Mapping[int, Floats], age: int) -> Floats:
    """For tables with no future, such as observed ones. `forces` is by age, in any one shape."""
    expectancy = np.zeros_like(forces[LAST_AGE])
    for x in range(LAST_AGE, age - 1, -1):
        lived, survival = one_year(forces[x])
        expectancy = lived + survival * expectancy
    return expectancy
