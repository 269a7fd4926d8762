"""The tables of a run folder that describe its data."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath

import pandas as pd

from mortplug._config.settings import Settings
from mortplug._data.bands import UNKNOWN_AGE, finest
from mortplug._data.dataset import Dataset
from mortplug._data.merge import FITTED_MEASURES, Merged
from mortplug._runs.format import frame
from mortplug._types import Ints

#: For the pool's other countries, and for weekly deaths, a run folder keeps this many last years.
RECENT_YEARS = 6


def tables(
    data: Dataset, merged: Merged, settings: Settings, used: Mapping[str, Ints]
) -> dict[str, pd.DataFrame]:
    own = data.years[data.years >= used[settings.country][0]]
    shown = {code: years[-RECENT_YEARS:] for code, years in used.items()} | {settings.country: own}
    weekly = [
        (country, sex, year, *week)
        for country in used
        for sex in settings.sexes
        for year in own[-RECENT_YEARS:].tolist()
        for week in _weekly_deaths(merged, country, sex, year)
    ]
    return {
        "observed": data.table(settings.sexes, shown),
        "sources": sources(data, settings.sexes, used),
        "weekly": frame("weekly", weekly),
    }


def sources(data: Dataset, sexes: Sequence[str], used: Mapping[str, Ints]) -> pd.DataFrame:
    """Which source supplied each country and year: appendix A of the paper."""
    rows = []
    for country, years in used.items():
        for measure in FITTED_MEASURES:
            for at, year in enumerate(years.tolist()):
                found = [
                    s for sex in sexes for s in data.sources(country, sex, measure, years[[at]])
                ]
                labels = dict.fromkeys(source.label for source in found)
                files = dict.fromkeys(
                    PurePath(file).name for source in found for file in source.files
                )
                rows.append((country, year, measure, " + ".join(labels), "; ".join(files)))
    return frame("sources", rows)


def credits(data: Dataset, sexes: Sequence[str], used: Mapping[str, Ints]) -> list[str]:
    keys = (
        (c, sex, m, years) for c, years in used.items() for sex in sexes for m in FITTED_MEASURES
    )
    return sorted(
        {credit for key in keys for source in data.sources(*key) for credit in source.credits}
    )


def _weekly_deaths(
    merged: Merged, country: str, sex: str, year: int
) -> Iterator[tuple[int, float, str]]:
    """Deaths at all ages by week, from the most trusted source that has the year."""
    for counts in merged.counts(country, sex, "deaths"):
        if counts.weeks and (weeks := counts.weeks(year)):
            for week, bands in weeks.items():
                if week > 0:
                    known = finest(bands, f"{country}, {year} week {week}")
                    yield week, sum(known.values()) + bands.get(UNKNOWN_AGE, 0), counts.source.label
            return
    parts = [
        {week: (deaths, source) for week, deaths, source in _weekly_deaths(merged, part, sex, year)}
        for part in merged.countries[country].parts
    ]
    for week in parts[0] if parts else ():
        if all(week in part for part in parts):
            yield week, sum(part[week][0] for part in parts), parts[0][week][1]
