"""A calibration that is loaded and not fitted."""

from collections.abc import Sequence
from typing import cast

from mortplug._config.reference import default_choices
from mortplug._config.scenario import Scenario
from mortplug._errors import InputError
from mortplug._fit.calibrate import check_fit, check_process
from mortplug._fit.interface import Stored, StoredModel
from mortplug._notes import warn
from mortplug._plugins.chosen import Chosen
from mortplug._projection.tables import series_of


def stored_for(scenario: Scenario) -> Stored:
    """Load the model, and tell the user of any choice in the config that it cannot honour."""
    settings, model = scenario.settings, f"model={scenario.model.name}"
    if settings.simulation.bootstrap:
        raise InputError(f"{model} has no data to redraw. Set simulation.bootstrap=0.")
    stored = load_stored(cast(Chosen[StoredModel], scenario.model), settings.sexes)
    own = scenario.countries.code(stored.country)
    # A made-up country is only there because the config must name some data.
    unasked = scenario.data.plugin.synthetic and settings.country in settings.pool.countries
    if own != settings.country and not unasked:
        raise InputError(f"{model} is for {own}, not {settings.country}. Set country={own}.")
    for group in ("weighting", "dynamics"):
        chosen = getattr(scenario, group)
        if chosen.name != default_choices()[group] or chosen.plugin != type(chosen.plugin)():
            warn(f"The choice of {group} has no effect: {model} is not fitted.")
    return stored


def load_stored(model: Chosen[StoredModel], sexes: Sequence[str]) -> Stored:
    with model.running() as plugin:
        stored = plugin.load(sexes)
        model.expect(isinstance(stored, Stored), "return a Stored")
        calibration = stored.calibration
        model.expect(list(calibration.fits) == list(sexes), "give a fit for each sex, in order")
    for fit in calibration.fits.values():
        check_fit(model, fit, calibration.ages, calibration.years)
    check_process(model, calibration.process, len(series_of(calibration)))
    return stored
