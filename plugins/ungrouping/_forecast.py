"""The forecast behind the expected deaths of appendix C of the paper."""

from collections.abc import Sequence

import numpy as np

from mortplug.plugin import (
    OPEN_AGE,
    FitData,
    Floats,
    InputError,
    Ints,
    Mortality,
    Panel,
    Population,
    TimeSeries,
)

from ..dynamics._likelihood import Equation, maximise
from ..dynamics._process import linear_process
from ..models._log_linear import log_linear_fit
from ..models.lee_carter import LeeCarter
from ..models.li_lee import two_steps


def forecast(
    panel: Panel, country: str, ages: Ints, first: int, base: int, last: int
) -> dict[str, Floats]:
    """By sex, the forces [age, year] after `base` and up to `last`, NaN at other ages than `ages`.

    Li & Lee is fitted to observed years from `first` to `base`, or Lee & Carter if there is no
    pool. An explosive fit does no harm a year or two ahead, and is let through.
    """
    own = [p for p in panel.populations if p.country == country]
    pool = [p for p in panel.populations if p.country in panel.pool]
    alone = set(panel.pool) <= {country}
    years = _observed(own, ages, first, base)
    pool_years = _observed(pool, ages, int(years[0]), int(years[-1]))
    years = years[years >= pool_years[0]]

    fits = {}
    for population in own:
        sex = population.sex
        total = None if alone else _sum([p for p in pool if p.sex == sex], ages, pool_years)
        label = f"{country}, sex {sex} (forecast for ungrouping)"
        data = FitData(label, sex, _sum([population], ages, years), total, np.ones(len(years)))
        fits[sex] = LeeCarter().fit(data) if alone else log_linear_fit(ages[0], *two_steps(data))

    sexes, effects = zip(*((sex, e) for sex, fit in fits.items() for e in fit.effects), strict=True)
    stationary = [effect.stationary for effect in effects]
    values = np.array([effect.values for effect in effects])
    series = TimeSeries(
        sexes, [e.name for e in effects], stationary, years, values, np.ones(len(years))
    )
    found = maximise(series, [Equation(order=int(s)) for s in stationary], bound=None)
    process = linear_process(found.series, found.intercepts, found.lags, found.covariance)
    ahead = np.arange(years[-1] + 1, last + 1)
    future = process.advance(np.zeros((len(effects), len(ahead), 1)))

    forces = {sex: np.full((OPEN_AGE + 1, last - base), np.nan) for sex in fits}
    for sex, fit in fits.items():
        forces[sex][ages] = fit.force(future[np.array(sexes) == sex], ahead, ages)[
            :, ahead > base, 0
        ]
    return forces


def _observed(populations: Sequence[Population], ages: Ints, first: int, last: int) -> Ints:
    """The latest run of consecutive years, within these, in which all have single ages."""
    years = populations[0].years
    known = (years >= first) & (years <= last)
    for each in populations:
        known &= np.isfinite(each.deaths[ages] + each.exposure[ages]).mean(axis=0) > 0.5
        known &= ~np.isin(years, [*each.death_buckets, *each.exposure_buckets])
    run: Ints = np.split(years[known], np.flatnonzero(np.diff(years[known]) > 1) + 1)[-1]
    if len(run) < 2:
        raise InputError(f"{first}-{last} hold no run of years with single ages for all countries.")
    return run


def _sum(populations: Sequence[Population], ages: Ints, years: Ints) -> Mortality:
    cells = np.ix_(ages, years - populations[0].years[0])
    deaths, exposure = np.sum([(p.deaths[cells], p.exposure[cells]) for p in populations], axis=0)
    known = np.isfinite(deaths + exposure)
    return Mortality(ages, years, np.where(known, deaths, 0), np.where(known, exposure, 0))
