"""Ask the weighting plugin how far each year is trusted."""

from dataclasses import dataclass

import numpy as np

from mortplug._errors import InputError
from mortplug._fit.interface import Weighting, Weights
from mortplug._plugins.chosen import Chosen
from mortplug._types import Floats, Ints


@dataclass(frozen=True, eq=False)
class FitYears:
    """The years that the model sees with their weights, and the excluded ones after them."""

    years: Ints
    trust: Floats
    trailing: Ints

    def starting(self, first: int) -> "FitYears":
        """From another first year. Added years have full weight."""
        added, kept = np.arange(first, self.years[0]), self.years >= first
        years = np.concatenate([added, self.years[kept]])
        return FitYears(
            years, np.concatenate([np.ones(len(added)), self.trust[kept]]), self.trailing
        )


def weigh(weighting: Chosen[Weighting], years: Ints) -> FitYears:
    with weighting.running() as plugin:
        weights = plugin.weigh(years)
        weighting.expect(isinstance(weights, Weights), "return Weights")
        fitted = years[~np.isin(years, list(weights.excluded))]
        trust = np.array([weights.trust.get(year, 1.0) for year in fitted.tolist()], dtype=float)
    weighting.expect(((trust >= 0) & (trust <= 1)).all(), "give weights from 0 to 1")
    if len(fitted) < 2:
        raise InputError(
            f"weighting={weighting.name} leaves nothing of {years[0]}-{years[-1]} to fit. "
            "Exclude fewer years, or lower years.first."
        )
    return FitYears(fitted, trust, years[years > fitted[-1]])
