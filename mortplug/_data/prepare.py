"""The data stages of a run: merge, settle the years, ungroup, check."""

from mortplug._config.scenario import Scenario
from mortplug._data.checks import check_values, require_years
from mortplug._data.dataset import Dataset
from mortplug._data.load import Observed, merge
from mortplug._data.merge import Merged
from mortplug._data.span import Needed, Span, resolve_span
from mortplug._data.ungroup import ungroup
from mortplug._memo import Memo

_memo: Memo[tuple[Merged, Span]] = Memo(size=2)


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


def single_ages(merged: Merged, scenario: Scenario, needed: Needed) -> Dataset:
    """Every needed year of every country by single age, or an error that says what is wrong."""
    years, sexes = needed.by_country(scenario), scenario.settings.sexes
    last_years = {country: int(own[-1]) for country, own in years.items()}
    first = int(needed.country[0])
    data = ungroup(merged, scenario.ungrouping, sexes, scenario.pool, first, last_years)
    require_years(data, merged, sexes, years)
    check_values(data, sexes, years)
    return data
