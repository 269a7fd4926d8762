"""Calibrate, and if the dynamics are explosive, search for a first year that makes them stable."""

from collections.abc import Iterator
from dataclasses import replace

from mortplug._config.scenario import Scenario
from mortplug._data.checks import check_values, earliest_year
from mortplug._data.dataset import Dataset
from mortplug._errors import InputError, UnstableFitError
from mortplug._fit.calibrate import Method
from mortplug._fit.interface import Calibration
from mortplug._fit.sample import take_sample
from mortplug._fit.weigh import FitYears, weigh
from mortplug._notes import collect_warnings, warn
from mortplug._wording import spans

#: The search goes at most this many years back, and leaves at least this many years to fit.
_FURTHEST_BACK = 30
_SHORTEST_FIT = 15


def calibrate_stably(
    method: Method, scenario: Scenario, data: Dataset, years: FitYears
) -> tuple[Calibration, FitYears]:
    """The calibration, and the years that it is on: others only under `years.first=auto`."""
    try:
        return method.calibrate(take_sample(scenario, data, years)), years
    except UnstableFitError as error:
        stable = _stable_first_years(method, scenario, data, years)
        first = next(stable, None) if scenario.settings.years.first == "auto" else None
        if first is None:
            raise UnstableFitError(f"{error} {_advice(spans(stable))}") from None
    warn(f"years.first=auto starts with {first}: the dynamics from {years.years[0]} are explosive.")
    years = _starting(scenario, years, first)
    check_values(data, scenario.settings.sexes, years.needed.by_country(scenario))
    return method.calibrate(take_sample(scenario, data, years)), years


def _stable_first_years(
    method: Method, scenario: Scenario, data: Dataset, years: FitYears
) -> Iterator[int]:
    """The nearest first, and of two as near the one with more data."""
    first = years.span.first
    earliest = max(earliest_year(data, first), first - _FURTHEST_BACK)
    others = set(range(earliest, years.needed.pool[-1] - _SHORTEST_FIT + 2)) - {first}
    for year in sorted(others, key=lambda year: (abs(year - first), year)):
        try:
            with collect_warnings():
                other = _starting(scenario, years, year)
                method.calibrate(take_sample(scenario, data, other))
        except InputError:
            continue
        if other.years[0] == year:  # it is not excluded
            yield year


def _starting(scenario: Scenario, years: FitYears, first: int) -> FitYears:
    return weigh(scenario.weighting, replace(years.span, first=first))


def _advice(stable: str) -> str:
    if not stable:
        return "No other first year gives a stable fit, so years.first=auto cannot help."
    return (
        f"Or start in one of the stable first years {stable}: years.first=auto takes the nearest."
    )
