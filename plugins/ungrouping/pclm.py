"""Rizzi, Gampe and Eilers (2015)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mortplug.plugin import (
    OPEN_AGE,
    Buckets,
    Floats,
    InputError,
    Panel,
    Population,
    Ungrouping,
    hookimpl,
    option,
)

from ._buckets import bucket_ages, fill, match
from ._composite_link import composite_link, membership_of

_SMOOTHINGS = (1e-1, 1e1, 1e3, 1e5)
#: An empty bucket up to this age makes the curve in an open bucket come down.
_NOBODY_LIVES_TO = 125


@dataclass(frozen=True)
class CompositeLink(Ungrouping):
    """A smooth curve through the buckets. It needs no single-age history, and sees no cohorts."""

    smoothing: float | None = option(None, "The weight of the roughness penalty; null: by AIC")

    def __post_init__(self) -> None:
        if self.smoothing is not None and self.smoothing <= 0:
            raise InputError(f"ungrouping.smoothing must be positive, not {self.smoothing:g}.")

    def ungroup(self, panel: Panel) -> Sequence[Population]:
        return [fill(population, self._exposure, self._deaths) for population in panel.populations]

    def _exposure(self, population: Population, column: int, buckets: Buckets) -> Floats:
        return match(self._smooth(buckets), buckets)

    def _deaths(self, population: Population, column: int, buckets: Buckets) -> Floats:
        """Smooth the death rates if the exposures are known, and the counts otherwise."""
        exposure = population.exposure[:, column]
        if not all(exposure[ages].sum() > 0 for ages in bucket_ages(buckets)):
            return match(self._smooth(buckets) * (exposure != 0), buckets)
        return match(self._smooth(buckets, np.nan_to_num(exposure)), buckets)

    def _smooth(self, buckets: Buckets, base: Floats | None = None) -> Floats:
        ages, totals = bucket_ages(buckets), buckets.totals
        if ages[0] == slice(0, 1) and len(ages) > 1:
            ages, totals = ages[1:], totals[1:]  # infants lie on no smooth curve
        if base is None:
            base = np.ones(_NOBODY_LIVES_TO)
            if buckets.last[-1] == OPEN_AGE:
                ages, totals = [*ages, slice(OPEN_AGE + 1, None)], np.append(totals, 0)
        membership = membership_of(ages, len(base))
        fits = (
            composite_link(totals, membership, base, smoothing)
            for smoothing in ([self.smoothing] if self.smoothing else _SMOOTHINGS)
        )
        return min(fits, key=lambda fit: fit.aic).counts[: OPEN_AGE + 1]


@hookimpl
def register_ungroupings() -> dict[str, type[Ungrouping]]:
    return {"pclm": CompositeLink}
