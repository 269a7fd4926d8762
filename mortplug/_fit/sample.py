"""The data that a calibration is fitted to."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mortplug._config.scenario import Scenario
from mortplug._data.dataset import Dataset
from mortplug._fit.interface import FitData
from mortplug._fit.weigh import FitYears
from mortplug._types import SEX_NAMES


@dataclass(frozen=True)
class Sample:
    """By sex. `trailing` has any excluded years at the end."""

    fitted: Mapping[str, FitData]
    trailing: Mapping[str, FitData]


def take_sample(scenario: Scenario, data: Dataset, years: FitYears) -> Sample:
    country = scenario.settings.country
    fitted, trailing = {}, {}
    for sex in scenario.settings.sexes:
        pool = (
            data.mortality(scenario.pool, sex, years.needed.pool) if scenario.needs_pool else None
        )
        own = data.mortality([country], sex, years.years)
        fitted[sex] = FitData(f"{country}, {SEX_NAMES[sex]}", sex, own, pool, years.trust)
        if len(years.trailing):
            later = data.mortality([country], sex, years.trailing)
            trailing[sex] = FitData(fitted[sex].label, sex, later, None, np.ones(len(later.years)))
    return Sample(fitted, trailing)
