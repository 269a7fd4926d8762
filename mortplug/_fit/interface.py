"""What weighting, model and dynamics plugins are given, and what they answer."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from mortplug._types import Floats, Ints


@dataclass(frozen=True, eq=False)
class Mortality:
    """Deaths and exposures [age, year] of one sex. A cell with no data has zero for both.

    Ages are consecutive. Years rise, and skip those that the weighting excludes.
    """

    ages: Ints
    years: Ints
    deaths: Floats
    exposure: Floats


@dataclass(frozen=True)
class Weights:
    """How far each year is trusted.

    Attributes:
        trust: By year, a weight from 0 to 1. A year that is not named has weight 1.
        excluded: Years that the model does not see and the time series treat as missing.
    """

    trust: Mapping[int, float] = field(default_factory=dict)
    excluded: Collection[int] = ()


@dataclass(frozen=True, eq=False)
class Overlay:
    """An excess on top of the model's forces of mortality.

    Attributes:
        log_factor: From years [year] to the log of the factor on the forces [age, year].
        parameters: What to report: by name, values by age or year.
    """

    log_factor: Callable[[Ints], Floats]
    parameters: Mapping[str, Mapping[int, float]] = field(default_factory=dict)


class Weighting(ABC):
    """How far each year is trusted."""

    @abstractmethod
    def weigh(self, years: Ints) -> Weights:
        """The weights for a run whose data span `years`."""

    def overlay(self, data: "FitData", trend: Floats) -> Overlay | None:
        """Fit an excess to the excluded years at the end of the data, or leave them out.

        `data` has those years alone, and no pool. `trend` [age, year] is the model's forecast of
        the forces in them.
        """
        return None


@dataclass(frozen=True, eq=False)
class PeriodEffect:
    """A time series of a model.

    Attributes:
        values: [year], for the years of the country's data.
        stationary: True if it returns to a mean, False if it trends.
    """

    name: str
    values: Floats
    stationary: bool = False


@dataclass(frozen=True, eq=False)
class FitData:
    """What a model is fitted to, for one sex.

    Attributes:
        label: Country and sex, for messages.
        country: The country of interest.
        pool: The sum over the pool, if the model `needs_pool`. It may end before the country.
        trust: [year] of the country, from 0 to 1.
        start: In a bootstrap refit, the fit to the real data.
    """

    label: str
    sex: str
    country: Mortality
    pool: Mortality | None
    trust: Floats
    start: "Fit | None" = None


@dataclass(frozen=True, eq=False)
class Fit:
    """A model fitted to one sex.

    Attributes:
        effects: The period effects.
        force: From values of the effects [effect, year, path], their years [year] and some of the
            fitted ages [age], to forces of mortality [age, year, path]. It is called from several
            threads, and is fastest if it keeps the dtype of the effects: float32 for paths.
        free_parameters: How many were fitted to the country's deaths, for the BIC.
        age_parameters: What to report: by name, values [age].
        used_trust: True if the model has applied the weights itself. Otherwise they weigh the
            likelihood of the time series.
        expected: The data with the deaths that a bootstrap should redraw around. By default these
            are the fitted deaths of the country and the observed deaths of the pool.
    """

    effects: Sequence[PeriodEffect]
    force: Callable[[Floats, Ints, Ints], Floats]
    free_parameters: int
    age_parameters: Mapping[str, Floats] = field(default_factory=dict)
    used_trust: bool = False
    expected: FitData | None = None


class Model(ABC):
    """Period effects from data, and forces of mortality from period effects."""

    #: Whether the model is fitted to a pool of countries as well as to the country itself.
    needs_pool: ClassVar[bool] = False

    @abstractmethod
    def fit(self, data: FitData) -> Fit:
        """Fit one sex."""


@dataclass(frozen=True, eq=False)
class TimeSeries:
    """The period effects of all sexes, one sex after the other.

    Attributes:
        years: Consecutive years.
        values: [series, year], NaN in excluded years, which are never the first or the last.
        weights: [year], the weight of the step into each year.
    """

    sexes: Sequence[str]
    names: Sequence[str]
    stationary: Sequence[bool]
    years: Ints
    values: Floats
    weights: Floats


@dataclass(frozen=True, eq=False)
class Process:
    """Fitted dynamics.

    Attributes:
        advance: From standard normal draws [series, year, path] to the period effects in the years
            after the last fitted one, in the same shape. Zeros give the best estimate.
        parameters: What to report: values by sex and name.
        covariance: [series, series], of one year's noise.
    """

    advance: Callable[[Floats], Floats]
    parameters: Mapping[tuple[str, str], float]
    covariance: Floats


class Dynamics(ABC):
    """How period effects move on."""

    @abstractmethod
    def fit(self, series: TimeSeries) -> Process:
        """Fit all series jointly. Raise `UnstableFitError` if the result is explosive."""


@dataclass(frozen=True, eq=False)
class Calibration:
    """All that a projection needs.

    Attributes:
        years: The years that the period effects have values for.
        fits: By sex, in the order of the process's series.
        last_observed: The last year whose forces are known and not simulated. It is after the last
            of `years` where an overlay was fitted.
        overlays: By sex.
    """

    ages: Ints
    years: Ints
    fits: Mapping[str, Fit]
    process: Process
    last_observed: int
    overlays: Mapping[str, Overlay] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Stored:
    """A calibration that was made earlier, with what a run must say about it.

    Attributes:
        inputs: The SHA-256 of each file that was read, by path.
    """

    calibration: Calibration
    country: str
    inputs: Mapping[str, str]
    credits: Sequence[str] = ()
    synthetic: bool = False


class StoredModel(ABC):
    """A model that brings its parameters and dynamics with it, and reads no data."""

    @abstractmethod
    def load(self, sexes: Sequence[str]) -> Stored:
        """The calibration for these sexes, in this order."""
