"""Made-up countries, so that mortplug runs before any data are downloaded."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np

from mortplug.plugin import (
    OPEN_AGE,
    UNBOUNDED,
    Country,
    DataSource,
    Files,
    Floats,
    InputError,
    Observations,
    hookimpl,
    option,
)

#: Births of each sex in a usual year, and the level of mortality against the others.
_COUNTRIES = {
    "ARCADIA": (65e3, 0.04),
    "BOREALIA": (30e3, -0.08),
    "CALDERA": (380e3, 0.0),
    "DUNMARK": (110e3, 0.06),
}
_AGES, _YEARS = np.arange(OPEN_AGE + 1), np.arange(1970, 2031)
_SHOCK_YEAR = 2020
_BUCKETS = np.array([0, 15, 65, 75, 85])
_WEEKLY_YEARS = 5


@dataclass(frozen=True)
class Demo(DataSource):
    """Four fictional countries with a shock in 2020. The last year comes as weekly buckets."""

    synthetic = True

    seed: int = option(1, "Another seed gives another history")
    last_year: int = option(2020, "Up to 2030; the shock fades after 2020")

    def __post_init__(self) -> None:
        if self.seed < 0 or not 2000 <= self.last_year <= _YEARS[-1]:
            raise InputError("data.seed must be 0 or more, and data.last_year from 2000 to 2030.")

    def load(self, files: Files) -> Iterator[Observations]:
        draw = np.random.default_rng(self.seed)
        steps = draw.normal(size=(3, len(_YEARS)))
        for sex, own_steps in zip("MF", steps[1:], strict=True):
            trend = np.cumsum(-1 + 0.65 * steps[0] + 0.25 * own_steps)
            for country, (births, level) in _COUNTRIES.items():
                force = np.exp(level + _log_force(sex, trend - trend[30], draw))
                exposure = _exposure(births, force, draw)
                deaths = draw.poisson(force * exposure)
                yield from self._published(country, sex, deaths.astype(float), exposure)

    def _published(
        self, country: str, sex: str, deaths: Floats, exposure: Floats
    ) -> Iterator[Observations]:
        rows = partial(Observations, source="synthetic", country=country, sex=sex)
        last = self.last_year - _YEARS[0]
        age, year = (grid.ravel() for grid in np.meshgrid(_AGES, _YEARS[:last], indexing="ij"))
        for measure, values in (("deaths", deaths), ("exposure", exposure)):
            yield rows(
                year=year, age_from=age, age_to=age, measure=measure, value=values[:, :last].ravel()
            )

        ends = np.append(_BUCKETS[1:] - 1, UNBOUNDED)
        totals = np.add.reduceat(exposure[:, last], _BUCKETS)
        yield rows(
            year=self.last_year, age_from=_BUCKETS, age_to=ends, measure="exposure", value=totals
        )
        for column in range(last - _WEEKLY_YEARS + 1, last + 1):
            season = _season(int(_YEARS[column]))
            weekly = np.outer(season / 52, np.add.reduceat(deaths[:, column], _BUCKETS))
            yield rows(
                year=_YEARS[column],
                week=np.repeat(np.arange(1, len(season) + 1), len(_BUCKETS)),
                age_from=np.tile(_BUCKETS, len(season)),
                age_to=np.tile(ends, len(season)),
                measure="deaths",
                value=weekly.ravel(),
            )


def _log_force(sex: str, trend: Floats, draw: np.random.Generator) -> Floats:
    """[age, year]: childhood, the accident hump and old age, improving, with a shock at the end."""
    ageing = np.exp(0.1 * (_AGES - (106 if sex == "M" else 110.5)))
    hump = (7e-4 if sex == "M" else 2e-4) * np.exp(-(((_AGES - 23) / 8) ** 2))
    base = (
        4e-3 * np.exp(-3.0 * _AGES)
        + 3e-4 * np.exp(-0.4 * _AGES)
        + 1e-4
        + hump
        + ageing / (1 + ageing)
    )
    improvement = 0.018 * np.exp(-_AGES / 15) + 0.021 / (1 + np.exp((_AGES - 90) / 6))
    deviation = np.zeros(len(_YEARS))
    for year, step in enumerate(draw.normal(0, 0.018, len(_YEARS) - 1)):
        deviation[year + 1] = 0.7 * deviation[year] + step
    since = _YEARS - _SHOCK_YEAR
    shock = np.where(since >= 0, draw.uniform(0.1, 0.17) * 0.6 ** np.abs(since), 0)
    log_force: Floats = (
        np.log(base)[:, None]
        + np.outer(improvement, trend)
        + np.outer(1.6 - _AGES / 80, deviation)
        + np.outer(1 / (1 + np.exp((58 - _AGES) / 7)), shock)
    )
    return log_force


def _exposure(births: float, force: Floats, draw: np.random.Generator) -> Floats:
    """[age, year]: cohorts of uneven size, with two wars and a baby boom, thinned by death."""
    born = np.arange(_YEARS[0] - OPEN_AGE, _YEARS[-1] + 1)
    bumps = ((1917, 2, -0.4), (1942, 2, -0.2), (1947, 1.5, 0.15), (1962, 8, 0.25))
    shape = sum(height * np.exp(-(((born - at) / width) ** 2)) for at, width, height in bumps)
    sizes = births * (1 + shape) * draw.normal(1, 0.012, len(born))
    alive = np.empty_like(force)
    alive[:, 0] = sizes[OPEN_AGE::-1] * np.exp(force[:, 0] - np.cumsum(force[:, 0]))
    alive[0] = sizes[OPEN_AGE:]
    for year in range(1, len(_YEARS)):
        alive[1:, year] = alive[:-1, year - 1] * np.exp(-force[:-1, year - 1])
    exposure: Floats = alive * np.exp(-force / 2)
    return exposure


def _season(year: int) -> Floats:
    """Each week's deaths against the year's mean: high in winter, with two waves in the shock."""
    weeks = np.arange(1, date(year, 12, 28).isocalendar().week + 1)
    season: Floats = 1 + 0.12 * np.cos((weeks - 4) * 2 * np.pi / 52)
    season *= np.random.default_rng(year).normal(1, 0.02, len(weeks))
    for peak, width, height in ((15, 3, 0.7), (46, 4, 0.45)) if year == _SHOCK_YEAR else ():
        season += height * np.exp(-(((weeks - peak) / width) ** 2))
    season /= season.mean()
    return season


@hookimpl
def register_data_sources() -> dict[str, type[DataSource]]:
    return {"demo": Demo}


@hookimpl
def register_countries() -> dict[str, Country]:
    return {code: Country(names=(code.title(),)) for code in _COUNTRIES}
