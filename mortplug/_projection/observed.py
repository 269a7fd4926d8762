"""Life expectancy from observed death rates."""

from collections.abc import Mapping, Sequence

import numpy as np

from mortplug._plugins.chosen import Chosen
from mortplug._projection.interface import Closure
from mortplug._projection.life_expectancy import period_life_expectancy
from mortplug._projection.tables import close
from mortplug._types import Floats, Ints

#: A closure takes logarithms at the oldest ages, where a rate of zero must make it fail.
_CLOSED_FROM = 75


def observed_life_expectancy(
    closure: Chosen[Closure], rates: Mapping[str, Floats], ages: Ints, at: Sequence[int]
) -> dict[tuple[str, int], Floats]:
    """By sex and age, [year], from rates [age, year]. NaN where they cannot be closed."""
    young = (ages < _CLOSED_FROM)[:, None]
    # The formula has a limit as the force goes to zero, which a tiny force reaches.
    forces = {sex: np.where(young & (rate == 0), 1e-30, rate) for sex, rate in rates.items()}
    with np.errstate(all="ignore"):
        tables = close(closure, forces, ages)
    return {(sex, age): period_life_expectancy(tables[sex], age) for sex in tables for age in at}
