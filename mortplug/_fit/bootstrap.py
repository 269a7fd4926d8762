"""Parameter uncertainty by Poisson bootstrap, as in the IA|BE 2020 report."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from mortplug._config.settings import Simulation
from mortplug._errors import InputError, UnstableFitError
from mortplug._fit.calibrate import Method
from mortplug._fit.interface import Calibration, FitData, Mortality
from mortplug._fit.sample import Sample
from mortplug._notes import collect_warnings, warn
from mortplug._projection.tables import best_estimate_effects, fitted_forces

_STREAM = 0  # the simulation's streams are keyed by calendar years


def bootstrap(
    method: Method, sample: Sample, calibration: Calibration, settings: Simulation
) -> list[Calibration]:
    """Refit everything to sets of redrawn deaths.

    A replicate that would be refused as a run is drawn again, so the result is conditional on a
    stable fit, as the point estimate is.
    """
    count, seed = settings.bootstrap, settings.seed
    if not count:
        return []
    expected = _expected(sample, calibration)
    replicates: list[Calibration] = []
    explosive = failed = 0
    while len(replicates) < count:
        draw = np.random.default_rng([seed, _STREAM, len(replicates) + explosive + failed])
        try:
            with collect_warnings():
                replicates.append(method.calibrate(_redrawn(expected, draw)))
        except UnstableFitError:
            explosive += 1
        except InputError:
            failed += 1
        if explosive + failed > count + 10:
            raise InputError(
                f"Most bootstrap refits are unusable: {explosive} explosive and {failed} failed, "
                f"against {len(replicates)} stable. Bound the dynamics, or choose another "
                "years.first."
            )
    if explosive or failed:
        warn(
            f"Bootstrap: {explosive} explosive refits and {failed} that did not converge were "
            f"drawn again, to get {count} stable ones."
        )
    return replicates


def _expected(sample: Sample, calibration: Calibration) -> Sample:
    effects = best_estimate_effects(calibration, calibration.last_observed)

    def as_fitted(data: FitData) -> FitData:
        own = data.country
        if own.years[-1] > calibration.last_observed:
            return data
        force = fitted_forces(calibration, effects, data.sex, own.ages)
        deaths = force[:, own.years - calibration.years[0], 0] * own.exposure
        return replace(data, country=replace(own, deaths=deaths))

    fitted = {}
    for sex, data in sample.fitted.items():
        fit = calibration.fits[sex]
        expected = fit.expected or as_fitted(data)
        fitted[sex] = replace(expected, start=fit)
    return Sample(fitted, {sex: as_fitted(data) for sex, data in sample.trailing.items()})


def _redrawn(expected: Sample, draw: np.random.Generator) -> Sample:
    def redraw(data: Mortality) -> Mortality:
        return replace(data, deaths=draw.poisson(data.deaths).astype(float))

    def both(by_sex: Mapping[str, FitData]) -> dict[str, FitData]:
        return {
            sex: replace(data, country=redraw(data.country), pool=data.pool and redraw(data.pool))
            for sex, data in by_sex.items()
        }

    return Sample(both(expected.fitted), both(expected.trailing))
