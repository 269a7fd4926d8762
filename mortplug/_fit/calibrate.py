"""Fit the model, its dynamics and any overlay, holding each plugin to its contract."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from mortplug._fit.interface import (
    Calibration,
    Dynamics,
    Fit,
    FitData,
    Model,
    Mortality,
    Overlay,
    PeriodEffect,
    Process,
    TimeSeries,
    Weighting,
)
from mortplug._fit.sample import Sample
from mortplug._plugins.chosen import Chosen
from mortplug._projection.tables import best_estimate_effects, fitted_forces
from mortplug._types import Floats, Ints


@dataclass(frozen=True)
class Method:
    """The plugins that calibrate."""

    model: Chosen[Model]
    dynamics: Chosen[Dynamics]
    weighting: Chosen[Weighting]

    def calibrate(self, sample: Sample) -> Calibration:
        fits = {sex: fit_model(self.model, data) for sex, data in sample.fitted.items()}
        data = next(iter(sample.fitted.values()))
        years = data.country.years
        process = fit_dynamics(self.dynamics, time_series(fits, years, data.trust))
        trend = Calibration(data.country.ages, years, fits, process, int(years[-1]))
        overlays = {
            sex: overlay
            for sex, later in sample.trailing.items()
            if (overlay := fit_overlay(self.weighting, later, _forecast(trend, sex, later.country)))
        }
        if not overlays:
            return trend
        last = next(iter(sample.trailing.values())).country.years[-1]
        return replace(trend, overlays=overlays, last_observed=int(last))


def fit_model(model: Chosen[Model], data: FitData) -> Fit:
    with model.running() as plugin:
        fit = plugin.fit(data)
    check_fit(model, fit, data.country.ages, data.country.years)
    return fit


def check_fit(model: Chosen[object], fit: Fit, ages: Ints, years: Ints) -> None:
    model.expect(isinstance(fit, Fit), "return a Fit")
    with model.running():
        model.expect(
            fit.effects and all(isinstance(effect, PeriodEffect) for effect in fit.effects),
            "give at least one PeriodEffect",
        )
        names = [*(effect.name for effect in fit.effects), *fit.age_parameters]
        model.expect(len(set(names)) == len(names), "give each parameter a name of its own")
        for effect in fit.effects:
            model.expect(
                _finite(effect.values, years.shape),
                f"give {effect.name} a finite value for each of the {len(years)} fitted years",
            )
        for name, values in fit.age_parameters.items():
            model.expect(_finite(values, ages.shape), f"give {name} a finite value for each age")
        forces = fit.force(
            np.array([effect.values for effect in fit.effects])[..., None], years, ages
        )
    shape = (len(ages), len(years), 1)
    model.expect(
        np.shape(forces) == shape,
        f"give forces as [age, year, path], here {shape} and not {np.shape(forces)}",
    )
    model.expect(_finite(forces, shape) and (forces > 0).all(), "give finite, positive forces")


def time_series(fits: Mapping[str, Fit], years: Ints, trust: Floats) -> TimeSeries:
    """The period effects on consecutive years. Trust that no model used weighs the steps."""
    effects = [(sex, effect) for sex, fit in fits.items() for effect in fit.effects]
    every_year = np.arange(years[0], years[-1] + 1)
    values = np.full((len(effects), len(every_year)), np.nan)
    values[:, years - years[0]] = [effect.values for _, effect in effects]
    weights = np.ones(len(every_year))
    if not all(fit.used_trust for fit in fits.values()):
        weights[years - years[0]] = trust
    return TimeSeries(
        sexes=[sex for sex, _ in effects],
        names=[effect.name for _, effect in effects],
        stationary=[effect.stationary for _, effect in effects],
        years=every_year,
        values=values,
        weights=weights,
    )


def fit_dynamics(dynamics: Chosen[Dynamics], series: TimeSeries) -> Process:
    with dynamics.running() as plugin:
        process = plugin.fit(series)
    check_process(dynamics, process, len(series.names))
    return process


def check_process(maker: Chosen[object], process: Process, count: int) -> None:
    maker.expect(isinstance(process, Process), "return a Process")
    with maker.running():
        maker.expect(_finite(process.covariance, (count, count)), "give a finite covariance matrix")
        maker.expect(
            all(len(key) == 2 and np.isfinite(value) for key, value in process.parameters.items()),
            "give finite parameters by sex and name",
        )
        noise = np.zeros((count, 3, 2))
        maker.expect(
            _finite(process.advance(noise), noise.shape),
            "advance to finite period effects [series, year, path] in the shape of the draws",
        )


def fit_overlay(weighting: Chosen[Weighting], data: FitData, trend: Floats) -> Overlay | None:
    with weighting.running() as plugin:
        overlay = plugin.overlay(data, trend)
        weighting.expect(
            overlay is None
            or (
                isinstance(overlay, Overlay)
                and _finite(overlay.log_factor(data.country.years), trend.shape)
            ),
            "return None, or an Overlay with finite log factors [age, year]",
        )
    return overlay


def _forecast(trend: Calibration, sex: str, observed: Mortality) -> Floats:
    effects = best_estimate_effects(trend, int(observed.years[-1]))
    return fitted_forces(trend, effects, sex, trend.ages)[:, -len(observed.years) :, 0]


def _finite(values: object, shape: tuple[int, ...]) -> bool:
    return (
        isinstance(values, np.ndarray)
        and values.shape == shape
        and np.isfinite(values).all().item()
    )
