"""From period effects to closed life tables: section 3.3 of the paper."""

from collections.abc import Mapping

import numpy as np

from mortplug._fit.interface import Calibration
from mortplug._plugins.chosen import Chosen
from mortplug._projection.interface import Closure
from mortplug._types import LAST_AGE, Floats, Ints


def series_of(calibration: Calibration) -> list[tuple[str, str]]:
    """The sex and name of each period effect, in the order that the dynamics have them."""
    return [(sex, effect.name) for sex, fit in calibration.fits.items() for effect in fit.effects]


def period_effects(calibration: Calibration, noise: Floats) -> Floats:
    """[series, year, path] from the first fitted year on, for the draws [series, year, path].

    Excluded years in the middle lie on the line between their neighbours. Years that an overlay
    has observed keep the trend that it was fitted against, though their noise still counts later.
    """
    years = calibration.years
    past = np.array(
        [
            np.interp(np.arange(years[0], years[-1] + 1), years, effect.values)
            for fit in calibration.fits.values()
            for effect in fit.effects
        ]
    )
    series, future, paths = noise.shape
    effects = np.empty((series, past.shape[1] + future, paths), noise.dtype)
    effects[:, : past.shape[1]] = past[..., None]
    if future:
        effects[:, past.shape[1] :] = calibration.process.advance(noise)
    if observed := min(calibration.last_observed - years[-1], future):
        calm = calibration.process.advance(np.zeros((series, observed, 1)))
        effects[:, past.shape[1] : past.shape[1] + observed] = calm
    return effects


def best_estimate_effects(calibration: Calibration, last_year: int) -> Floats:
    """[series, year, 1]: the path with no noise."""
    shape = (len(series_of(calibration)), last_year - calibration.years[-1], 1)
    return period_effects(calibration, np.zeros(shape))


def fitted_forces(calibration: Calibration, effects: Floats) -> dict[str, Floats]:
    """By sex, the forces [age, year, path] at the fitted ages, with any overlay."""
    years = calibration.years[0] + np.arange(effects.shape[1])
    forces, start = {}, 0
    for sex, fit in calibration.fits.items():
        forces[sex] = fit.force(effects[start : start + len(fit.effects)], years)
        start += len(fit.effects)
        if overlay := calibration.overlays.get(sex):
            later = years > calibration.years[-1]
            factor = np.ones(forces[sex].shape[:2], forces[sex].dtype)
            factor[:, later] = np.exp(overlay.log_factor(years[later]))
            forces[sex] = forces[sex] * factor[..., None]
    return forces


def close(
    closure: Chosen[Closure], forces: Mapping[str, Floats], ages: Ints
) -> dict[str, dict[int, Floats]]:
    """By sex and age up to LAST_AGE, forces in the shape of the other axes. NaN if unusable."""
    shape = next(iter(forces.values())).shape[1:]
    batch = {sex: force.reshape(len(ages), -1) for sex, force in forces.items()}
    for force in batch.values():
        force.flags.writeable = False
    with closure.running() as plugin:
        answer = plugin.close(batch, ages)
    closure.expect(
        isinstance(answer, Mapping) and answer.keys() == batch.keys(), "return forces for each sex"
    )
    tables = {}
    for sex, old in answer.items():
        wanted = (LAST_AGE - int(ages[-1]), batch[sex].shape[1])
        closure.expect(
            isinstance(old, np.ndarray) and old.shape == wanted,
            f"return [age, table] for the ages {ages[-1] + 1}-{LAST_AGE}, here {wanted} and not "
            f"{np.shape(old)}",
        )
        rows = [*_usable(forces[sex]), *_usable(old).reshape(-1, *shape)]
        tables[sex] = dict(enumerate(rows, start=int(ages[0])))
    return tables


def _usable(forces: Floats) -> Floats:
    if forces.min() > 0 and forces.max() < np.inf:
        return forces
    return np.where((forces > 0) & (forces < np.inf), forces, np.nan)
