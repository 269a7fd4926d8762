"""A pre-shock trend with a fading excess on top, as in the Dutch tables AG2022 and AG2024."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mortplug.plugin import (
    FitData,
    Floats,
    InputError,
    Ints,
    Mortality,
    Overlay,
    Weighting,
    Weights,
    hookimpl,
    option,
    warn,
)

from ..models._bilinear import fit_bilinear


@dataclass(frozen=True)
class FadingExcess(Weighting):
    """Fit the trend before the shock, and the later years as an excess over it that fades."""

    years: tuple[int, ...] = option((2020,), "The excess runs from the first of these years on")
    first_age: int = option(55, "Younger ages have no excess")
    half_life: float = option(
        2.41, "Years in which the excess halves, after the last observed year"
    )

    def __post_init__(self) -> None:
        if not self.years or self.half_life < 0:
            raise InputError("weighting.years needs a year, and weighting.half_life 0 or more.")

    def weigh(self, years: Ints) -> Weights:
        if years[-1] < min(self.years):
            warn(f"There is no excess to fit: the data end before {min(self.years)}.")
        return Weights(excluded=years[years >= min(self.years)].tolist())

    def overlay(self, data: FitData, trend: Floats) -> Overlay:
        """ln mu = ln trend + shape(x) level(t), where the shape has a mean square of 1."""
        observed = data.country
        old = observed.ages >= self.first_age
        if not old.any():
            raise InputError(f"weighting.first_age must be at most {observed.ages[-1]}, ages.last.")
        struck = Mortality(
            observed.ages[old], observed.years, observed.deaths[old], observed.exposure[old]
        )
        excess = fit_bilinear(struck, np.log(trend[old]), "none", f"{data.label}, excess")
        shape = np.zeros(len(old))
        shape[old] = excess.loading * np.sqrt(old.sum())
        level = excess.effect / np.sqrt(old.sum())
        return fading(
            dict(zip(observed.ages.tolist(), shape, strict=True)),
            dict(zip(observed.years.tolist(), level, strict=True)),
            self.half_life,
        )


def fading(shape: Mapping[int, float], level: Mapping[int, float], half_life: float) -> Overlay:
    """The overlay for a shape by age and a level by observed year."""
    left_after_a_year = 0.5 ** (1 / half_life) if half_life else 0.0

    def log_factor(years: Ints) -> Floats:
        levels = np.interp(years, list(level), list(level.values()))
        faded = levels * left_after_a_year ** np.maximum(years - max(level), 0)
        return np.outer(list(shape.values()), faded)

    return Overlay(log_factor, {"excess_shape": shape, "excess_level": level})


@hookimpl
def register_weightings() -> dict[str, type[Weighting]]:
    return {"overlay": FadingExcess}
