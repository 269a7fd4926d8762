"""The tables of a run folder that hold its results."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from mortplug._config.scenario import Scenario
from mortplug._fit.goodness import log_likelihood
from mortplug._fit.interface import Calibration
from mortplug._projection.observed import observed_life_expectancy
from mortplug._projection.outcomes import Outcome, Plan
from mortplug._projection.project import Projection, replicate_of_path
from mortplug._projection.tables import series_of
from mortplug._runs.format import TABLES, frame
from mortplug._types import Floats


def tables(
    scenario: Scenario,
    calibration: Calibration,
    replicates: Sequence[Calibration],
    plan: Plan,
    projection: Projection,
) -> dict[str, pd.DataFrame]:
    levels = sorted(scenario.settings.projection.quantiles)

    def summary(name: str, *kinds: str) -> pd.DataFrame:
        columns = [*TABLES[name].split(), *(f"q{level:g}" for level in levels)]
        keys = [key for kind in kinds for key in projection.best if key.kind == kind]
        rows = [
            (*key[-1 - len(kinds) :], year, *values)
            for key in keys
            for year, values in zip(
                plan.years_of(key), _summary(projection, plan, key, levels).T, strict=True
            )
        ]
        return pd.DataFrame(rows, columns=columns)

    labels = [f"{name}_{sex}" for sex, name in series_of(calibration)]
    covariance = [
        (labels[i], labels[j], v) for (i, j), v in np.ndenumerate(calibration.process.covariance)
    ]
    found = {
        "parameters": frame("parameters", _parameters(calibration)),
        "dynamics": frame("dynamics", _dynamics(calibration)),
        "covariance": frame("covariance", covariance),
        "table": _life_table(plan, projection),
        "life_expectancy": summary("life_expectancy", "period", "cohort"),
        "death_probability": summary("death_probability", "q"),
        "period_effects": summary("period_effects", "effect"),
        "annuities": summary("annuities", "annuity"),
    }
    if replicates:
        parameters = np.array([[row[-1] for row in _parameters(each)] for each in replicates])
        dynamics = np.array([[row[-1] for row in _dynamics(each)] for each in replicates])
        found["parameter_bands"] = _with_bands(found["parameters"], parameters, levels)
        found["dynamics_bands"] = _with_bands(found["dynamics"], dynamics, levels)
        if scenario.settings.output.paths:
            each = [found["parameters"].assign(value=values) for values in parameters]
            found["replicates"] = pd.concat(dict(enumerate(each)), names=["replicate"]).reset_index(
                0
            )
    if scenario.settings.output.paths:
        found["paths"] = _paths(calibration, len(replicates), projection)
    return found


def against_observed(
    scenario: Scenario,
    calibration: Calibration,
    plan: Plan,
    projection: Projection,
    found: Mapping[str, pd.DataFrame],
) -> dict[str, pd.DataFrame]:
    """How well the fit meets the country's own data."""
    own = found["observed"][found["observed"]["country"] == scenario.settings.country]
    years = np.unique(own["year"])
    fitted = np.isin(years, calibration.years)
    rates, fits = {}, []
    for sex, fit in calibration.fits.items():
        deaths, exposure = (
            own.loc[own["sex"] == sex, measure].to_numpy().reshape(len(years), -1).T
            for measure in ("deaths", "exposure")
        )
        rates[sex] = np.divide(
            deaths, exposure, out=np.full_like(deaths, np.nan), where=exposure > 0
        )
        force = np.array(
            [projection.table[sex][age][years - plan.years[0]] for age in calibration.ages]
        )
        cells = np.isfinite(rates[sex]) & fitted
        likelihood = log_likelihood(deaths[cells], (force * exposure)[cells])
        bic = fit.free_parameters * np.log(cells.sum()) - 2 * likelihood
        fits.append((sex, likelihood, fit.free_parameters, cells.sum(), bic))
    expectancies = observed_life_expectancy(scenario.closure, rates, calibration.ages, plan.ages)
    rows = [
        (sex, age, year, value)
        for (sex, age), values in expectancies.items()
        for year, value in zip(years, values, strict=True)
    ]
    return {
        "fit": frame("fit", fits),
        "observed_life_expectancy": frame("observed_life_expectancy", rows),
    }


def _summary(projection: Projection, plan: Plan, key: Outcome, levels: Sequence[float]) -> Floats:
    """[1 + quantile, year]: the best estimate, then the quantiles over the usable paths."""
    count = len(plan.years_of(key))
    best = projection.best[key][:count]
    paths = np.compress(projection.usable, projection.paths[key][:count], axis=1)
    if not paths.size:
        return np.vstack([best, np.full((len(levels), count), np.nan)])
    # NumPy sorts faster than it selects, and sorted values only need interpolating.
    paths.sort(axis=1)
    places = np.multiply(levels, paths.shape[1] - 1)
    below, above = paths[:, np.floor(places).astype(int)], paths[:, np.ceil(places).astype(int)]
    quantiles = (below + (above - below) * (places % 1)).T
    # What is already known has no spread, and should not show the paths' rounding as one.
    known = (paths[:, -1] - paths[:, 0] <= 1e-6 * np.abs(best)) & np.isclose(
        paths[:, 0], best, 1e-5
    )
    return np.vstack([best, np.where(known, best, quantiles)])


def _parameters(calibration: Calibration) -> list[tuple[str, str, int, float]]:
    rows = []
    for sex, fit in calibration.fits.items():
        named = {
            name: zip(calibration.ages, v, strict=True) for name, v in fit.age_parameters.items()
        }
        named |= {e.name: zip(calibration.years, e.values, strict=True) for e in fit.effects}
        rows += [(sex, name, *pair) for name, pairs in named.items() for pair in pairs]
        if overlay := calibration.overlays.get(sex):
            rows += [
                (sex, name, *pair) for name, by in overlay.parameters.items() for pair in by.items()
            ]
    return rows


def _dynamics(calibration: Calibration) -> list[tuple[str, str, float]]:
    return [(*key, value) for key, value in calibration.process.parameters.items()]


def _with_bands(table: pd.DataFrame, replicated: Floats, levels: Sequence[float]) -> pd.DataFrame:
    return table.assign(
        **{f"q{level:g}": np.quantile(replicated, level, axis=0) for level in levels}
    )


def _life_table(plan: Plan, projection: Projection) -> pd.DataFrame:
    frames = []
    for sex, by_age in projection.table.items():
        force = np.array(list(by_age.values())).T
        year, age = np.meshgrid(plan.years[0] + np.arange(len(force)), list(by_age), indexing="ij")
        columns = {"year": year, "age": age, "mu": force, "q": -np.expm1(-force)}
        frames.append(
            pd.DataFrame({"sex": sex, **{name: v.ravel() for name, v in columns.items()}})
        )
    return pd.concat(frames, ignore_index=True)


def _paths(calibration: Calibration, replicates: int, projection: Projection) -> pd.DataFrame:
    """A row for each path and projected year, and a column for each period effect."""
    start = calibration.years[-1] - calibration.years[0] + 1
    effects = {
        f"{name}_{sex}": projection.paths[Outcome("effect", sex, name)][start:].T
        for sex, name in series_of(calibration)
    }
    paths, years = next(iter(effects.values())).shape
    return pd.DataFrame(
        {
            "path": np.repeat(np.arange(paths, dtype=np.int32), years),
            "replicate": np.repeat(replicate_of_path(replicates, paths).astype(np.int32), years),
            "year": np.tile(
                np.arange(years, dtype=np.int32) + int(calibration.years[-1]) + 1, paths
            ),
            **{name: values.ravel() for name, values in effects.items()},
        }
    )
