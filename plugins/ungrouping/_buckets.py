"""What the ungrouping methods share: matching buckets, and filling year after year."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal, TypeAlias

import numpy as np

from mortplug.plugin import OPEN_AGE, Buckets, Floats, InputError, Ints, Population

Measure: TypeAlias = Literal["deaths", "exposure"]
#: From a population as filled so far, a year's column and its buckets, that year's counts [age].
Rule: TypeAlias = Callable[[Population, int, Buckets], Floats]


def fill(population: Population, exposure: Rule, deaths: Rule) -> Population:
    """Fill the years in order, exposures first. A single age that is known stays as it is."""
    filled = replace(
        population, deaths=population.deaths.copy(), exposure=population.exposure.copy()
    )
    for values, wanted, rule in (
        (filled.exposure, filled.exposure_buckets, exposure),
        (filled.deaths, filled.death_buckets, deaths),
    ):
        for year, buckets in sorted(wanted.items()):
            column = int(year - filled.years[0])
            np.copyto(
                values[:, column], rule(filled, column, buckets), where=np.isnan(values[:, column])
            )
    return filled


def bucket_ages(buckets: Buckets) -> list[slice]:
    return [slice(first, last + 1) for first, last in zip(buckets.first, buckets.last, strict=True)]


def match(shape: Floats, buckets: Buckets, fallback: Floats | None = None) -> Floats:
    """Scale a curve [age] to each bucket's total: equations (10) and (12) of the paper.

    Where the curve is all zero in a bucket, `fallback` serves, and after that even shares.
    """
    counts = np.full(OPEN_AGE + 1, np.nan)
    curves = [curve for curve in (shape, fallback, np.ones_like(shape)) if curve is not None]
    for ages, total in zip(bucket_ages(buckets), buckets.totals, strict=True):
        part = next(curve[ages] for curve in curves if curve[ages].sum() != 0)
        counts[ages] = total * (part / part.sum()) if len(part) > 1 else total
    return counts


def observed_before(population: Population, column: int, ages: Ints, measure: Measure) -> Ints:
    """The columns before this one whose single ages were given and not ungrouped."""
    known = np.arange(len(population.years)) < column
    wanted = population.death_buckets if measure == "deaths" else population.exposure_buckets
    known &= ~np.isin(population.years, list(wanted))
    known &= np.isfinite(getattr(population, measure)[ages]).mean(axis=0) > 0.5
    if not known.any():
        raise no_history(population, column, "an earlier year with single ages")
    return np.flatnonzero(known)


def require_known(
    counts: Floats, buckets: Buckets, population: Population, column: int, ages: Ints
) -> Floats:
    """Pass `counts` on, unless a bucket with a needed age came out unknown."""
    for bucket in bucket_ages(buckets):
        if bucket.start <= ages[-1] and bucket.stop > ages[0] and np.isnan(counts[bucket]).any():
            needs = f"earlier counts at every age from {bucket.start} to {bucket.stop - 1}"
            raise no_history(population, column, needs)
    return counts


def no_history(population: Population, column: int, needs: str) -> InputError:
    return InputError(
        f"{population.country}, sex {population.sex}, {population.years[column]}: this way of "
        f"ungrouping needs {needs}. Add them, or use ungrouping=pclm, which needs no history."
    )
