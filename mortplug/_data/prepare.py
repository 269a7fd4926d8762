"""The data stages of a run: merge, settle the years, ungroup, check."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mortplug._config.scenario import Scenario
from mortplug._data.checks import require_years
from mortplug._data.dataset import Dataset
from mortplug._data.load import Observed, merge
from mortplug._data.merge import Merged
from mortplug._data.span import Span, resolve_span
from mortplug._data.ungroup import ungroup
from mortplug._memo import Memo
from mortplug._types import Ints

_memo: Memo[tuple[Merged, Span]] = Memo(size=2)


@dataclass(frozen=True, eq=False)
class Needed:
    """The years in which the country and its pool are needed."""

    country: Ints
    pool: Ints

    def by_country(self, scenario: Scenario) -> Mapping[str, Ints]:
        return dict.fromkeys(scenario.pool, self.pool) | {scenario.settings.country: self.country}


def merge_and_span(observed: Observed, scenario: Scenario) -> tuple[Merged, Span]:
    def compute() -> tuple[Merged, Span]:
        merged = merge(observed, scenario)
        return merged, resolve_span(merged, settings, scenario.pool)

    settings = scenario.settings
    inputs = (
        [block.content for block in observed.blocks],
        (settings.country, scenario.pool, settings.sexes, settings.ages, settings.years),
        (settings.merge, scenario.countries.definitions, scenario.ungrouping.plugin.ungroups),
    )
    return _memo.get(inputs, compute)


def single_ages(merged: Merged, scenario: Scenario, first: int, needed: Needed) -> Dataset:
    """Every needed year of every country by single age, or an error that says what is lacking."""
    years, sexes = needed.by_country(scenario), scenario.settings.sexes
    last_years = {country: int(np.max(own)) for country, own in years.items()}
    data = ungroup(merged, scenario.ungrouping, sexes, scenario.pool, first, last_years)
    require_years(data, merged, sexes, years)
    return data
