"""Which years a run covers."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mortplug._config.scenario import Scenario
from mortplug._config.settings import Settings
from mortplug._data.merge import FITTED_MEASURES, Merged
from mortplug._errors import InputError
from mortplug._notes import warn
from mortplug._types import Ints

#: The paper's first year, which `years.first=auto` stays near.
USUAL_FIRST_YEAR = 1988


@dataclass(frozen=True)
class Span:
    first: int
    last: int
    pool_last: int

    @property
    def years(self) -> Ints:
        return np.arange(self.first, self.last + 1)


@dataclass(frozen=True, eq=False)
class Needed:
    """The years in which the country and its pool are needed."""

    country: Ints
    pool: Ints

    def by_country(self, scenario: Scenario) -> dict[str, Ints]:
        return dict.fromkeys(scenario.pool, self.pool) | {scenario.settings.country: self.country}


def resolve_span(merged: Merged, settings: Settings, pool: Sequence[str]) -> Span:
    """Settle the years that the config leaves to the data."""
    asked = settings.years
    held = {code: _years_held(merged, code, settings) for code in (settings.country, *pool)}
    ends = {code: last for code, (_, last) in held.items()}
    pool_end = min(ends[code] for code in pool)

    if asked.last is None:
        last = min(ends.values())
        if last < ends[settings.country]:
            behind = ", ".join(code for code, end in ends.items() if end == last)
            warn(
                f"The run ends with {last}, the last year of {behind}. {settings.country} has data "
                f"to {ends[settings.country]}: years.last=latest uses them."
            )
    else:
        last = ends[settings.country] if asked.last == "latest" else asked.last
    if isinstance(asked.pool_last, int):
        pool_last = asked.pool_last
    else:
        pool_last = min(pool_end, last) if "latest" in (asked.last, asked.pool_last) else last
    if asked.first == "auto":
        first = max(USUAL_FIRST_YEAR, *(start for start, _ in held.values()))
    else:
        first = asked.first
    if not first < pool_last <= last:
        raise InputError(
            f"The years must run first < pool_last <= last, but years.first is {first}, "
            f"years.pool_last {pool_last} and years.last {last}. Change one of them."
        )
    _tell_incomplete(merged)
    return Span(first, last, pool_last)


def _years_held(merged: Merged, country: str, settings: Settings) -> tuple[int, int]:
    def held(year: int) -> bool:
        return any(merged.has(country, sex, year) for sex in settings.sexes)

    years = merged.years.tolist()
    last = next(filter(held, reversed(years)), None)
    if last is None:
        raise InputError(why_nothing(merged, country, settings.sexes[0]))
    return next(filter(held, years)), last


def why_nothing(merged: Merged, country: str, sex: str) -> str:
    """Why a country has no year at all for a sex."""
    family = merged.countries.family([country])

    def found(sex: str, measure: str) -> bool:
        return any(merged.counts(code, sex, measure) for code in family)

    for measure in FITTED_MEASURES:
        if not found(sex, measure) and found("T", measure):
            return (
                f"The {measure} counts of {country} are for both sexes together only. mortplug "
                "fits men and women apart: download the data by sex."
            )
    for measure in FITTED_MEASURES:
        if not found(sex, measure):
            advice = "Add them, or population counts" if measure == "exposure" else "Add them"
            return f"{country} has no {measure} counts for sex {sex}. {advice}, or change sexes."
    return (
        f"{country} has no complete year with both deaths and exposures at ages "
        f"{merged.ages[0]}-{merged.ages[-1]} in {merged.years[0]}-{merged.years[-1]}. "
        "`mortplug inspect` shows what the files hold. Age buckets count only with an ungrouping."
    )


def _tell_incomplete(merged: Merged) -> None:
    countries = defaultdict(list)
    for (country, year), weeks in sorted(merged.incomplete.items()):
        countries[year, weeks].append(country)
    for (year, weeks), codes in countries.items():
        warn(f"Weekly data of {year} lack weeks {weeks} and are left out: {', '.join(codes)}.")
