"""From period effects to closed life tables: section 3.3 of the paper."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from mortplug._fit.interface import Calibration
from mortplug._plugins.chosen import Chosen
from mortplug._projection.interface import Closure
from mortplug._types import LAST_AGE, Floats, Ints

#: One sex's table as each age with its forces [year, path], from LAST_AGE down.
Table: TypeAlias = Iterator[tuple[int, Floats]]
#: Ages whose forces are worked out together, and used before they leave the cache.
_AGES_AT_ONCE = 8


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


def fitted_forces(calibration: Calibration, effects: Floats, sex: str, ages: Ints) -> Floats:
    """[age, year, path] at some of the fitted ages, with any overlay."""
    years = calibration.years[0] + np.arange(effects.shape[1])
    fit, start = calibration.fits[sex], [of for of, _ in series_of(calibration)].index(sex)
    forces = fit.force(effects[start : start + len(fit.effects)], years, ages)
    if overlay := calibration.overlays.get(sex):
        later = years > calibration.years[-1]
        factor = np.ones((len(ages), len(years)), forces.dtype)
        factor[:, later] = np.exp(overlay.log_factor(years[later])[ages - calibration.ages[0]])
        return forces * factor[..., None]
    return forces


def closed_tables(
    closure: Chosen[Closure],
    forces: Callable[[str, Ints], Floats],
    sexes: Sequence[str],
    ages: Ints,
) -> dict[str, Table]:
    """Each sex's table. A force that is not positive, or that cannot be closed, is NaN.

    `forces` gives [age, year, path] for a sex and some of `ages`. It is asked for the younger ages
    only as the table is read, and may give fewer years for them.
    """
    with closure.running() as plugin:
        count = plugin.ages_read(ages)
    closure.expect(1 <= count <= len(ages), "read from one to all of the fitted ages")
    oldest = {sex: forces(sex, ages[-count:]) for sex in sexes}
    beyond = _close(closure, oldest, ages[-count:])

    def table(sex: str) -> Table:
        yield from _downwards(np.arange(ages[-1] + 1, LAST_AGE + 1), beyond[sex])
        yield from _downwards(ages[-count:], oldest[sex])
        for end in range(len(ages) - count, 0, -_AGES_AT_ONCE):
            some = ages[max(end - _AGES_AT_ONCE, 0) : end]
            yield from _downwards(some, forces(sex, some))

    return {sex: table(sex) for sex in sexes}


def _close(closure: Chosen[Closure], forces: Mapping[str, Floats], ages: Ints) -> dict[str, Floats]:
    batch = {sex: force.reshape(len(ages), -1) for sex, force in forces.items()}
    for force in batch.values():
        force.flags.writeable = False
    with closure.running() as plugin:
        answer = plugin.close(batch, ages)
    closure.expect(
        isinstance(answer, Mapping) and answer.keys() == batch.keys(), "return forces for each sex"
    )
    for sex, old in answer.items():
        wanted = (LAST_AGE - int(ages[-1]), batch[sex].shape[1])
        closure.expect(
            isinstance(old, np.ndarray) and old.shape == wanted and old.dtype.kind == "f",
            f"return floats [age, table] for the ages {ages[-1] + 1}-{LAST_AGE}, here {wanted} and "
            f"not {np.shape(old)}",
        )
    return {sex: old.reshape(-1, *forces[sex].shape[1:]) for sex, old in answer.items()}


def _downwards(ages: Ints, forces: Floats) -> Table:
    if not forces.min() > 0:
        forces = np.where(forces > 0, forces, np.nan)
    return zip(ages[::-1].tolist(), forces[::-1], strict=True)
