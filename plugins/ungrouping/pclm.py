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
    warn,
)

from ._buckets import bucket_ages, fill, match
from ._composite_link import composite_link, membership_of

#: An open bucket is taken to end here, with an empty one after it that makes the curve come down.
_OPEN_ENDS, _EMPTY_ENDS = 115, 131


@dataclass(frozen=True)
class CompositeLink(Ungrouping):
    """A smooth curve through the buckets. It needs no single-age history, and sees no cohorts."""

    smoothing: float = option(10.0, "The weight of the penalty on roughness")

    def __post_init__(self) -> None:
        if self.smoothing <= 0:
            raise InputError(f"ungrouping.smoothing must be positive, not {self.smoothing:g}.")

    def ungroup(self, panel: Panel) -> Sequence[Population]:
        wanted = (b for p in panel.populations for b in p.death_buckets.values())
        if any(
            ((b.last - b.first >= 10) & (b.last < OPEN_AGE)).any() or b.first[-1] < 80
            for b in wanted
        ):
            warn(
                "ungrouping=pclm knows nothing of the ages within a bucket, and some buckets are "
                "over ten years wide: single ages may be 10% off, or more."
            )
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
            base = np.ones(_EMPTY_ENDS)
            if buckets.last[-1] == OPEN_AGE:
                ages[-1:] = slice(ages[-1].start, _OPEN_ENDS), slice(_OPEN_ENDS, None)
                totals = np.append(totals, 0)
        counts = composite_link(totals, membership_of(ages, len(base)), base, self.smoothing)
        return np.append(counts[:OPEN_AGE], counts[OPEN_AGE:_OPEN_ENDS].sum())


@hookimpl
def register_ungroupings() -> dict[str, type[Ungrouping]]:
    return {"pclm": CompositeLink}
