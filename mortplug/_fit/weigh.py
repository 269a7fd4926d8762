"""Ask the weighting plugin how far each year is trusted."""

from dataclasses import dataclass

import numpy as np

from mortplug._data.span import Needed, Span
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
    span: Span

    @property
    def needed(self) -> Needed:
        """An overlay needs the trailing years, and of the country alone."""
        return Needed(
            np.append(self.years, self.trailing), self.years[self.years <= self.span.pool_last]
        )


def weigh(weighting: Chosen[Weighting], span: Span) -> FitYears:
    years = span.years
    with weighting.running() as plugin:
        weights = plugin.weigh(years)
        weighting.expect(isinstance(weights, Weights), "return Weights")
        fitted = years[~np.isin(years, list(weights.excluded))]
        trust = np.array([weights.trust.get(year, 1.0) for year in fitted.tolist()], dtype=float)
    weighting.expect(((trust >= 0) & (trust <= 1)).all(), "give weights from 0 to 1")
    if (fitted <= span.pool_last).sum() < 2:
        raise InputError(
            f"weighting={weighting.name} leaves nothing of {span.first}-{span.pool_last} to fit. "
            "Exclude fewer years, or lower years.first."
        )
    return FitYears(fitted, trust, years[years > fitted[-1]], span)
