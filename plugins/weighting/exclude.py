"""Shock years as missing data."""

from dataclasses import dataclass

from mortplug.plugin import Ints, Weighting, Weights, hookimpl, option, warn


@dataclass(frozen=True)
class Exclude(Weighting):
    """Leave years out of every fit. The time series steps across the gap."""

    years: tuple[int, ...] = option((2020,), "The years to leave out")

    def weigh(self, years: Ints) -> Weights:
        if outside := [str(year) for year in self.years if year not in years]:
            warn(
                f"Excluding {', '.join(outside)} has no effect on a run of {years[0]}-{years[-1]}."
            )
        return Weights(excluded=self.years)


@hookimpl
def register_weightings() -> dict[str, type[Weighting]]:
    return {"exclude": Exclude}
