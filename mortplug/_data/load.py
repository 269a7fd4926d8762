"""Ask the data source for its observations, and merge those that a scenario needs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from mortplug._config.scenario import Scenario
from mortplug._data.counts import select, split
from mortplug._data.merge import Merged
from mortplug._data.rows import Rows
from mortplug._data.span import USUAL_FIRST_YEAR
from mortplug._errors import InputError
from mortplug._files.reading import Reading
from mortplug._wording import choices

#: Years before the first fitted one that are kept, for ungrouping and for `years.first=auto`.
_HISTORY = 50


@dataclass(frozen=True)
class Observed:
    """All rows of a data source, and the SHA-256 of each file that they came from."""

    blocks: Sequence[Rows]
    inputs: Mapping[str, str]


def read(scenario: Scenario) -> Observed:
    files = Reading(scenario.registry.all_of("reader"))
    with scenario.data.running() as source:
        given = list(source.load(files))
    origin = f"data={scenario.data.name}"
    blocks = [files.rows(block) or Rows(block, origin, scenario.data) for block in given]
    return Observed(blocks, files.inputs)


def merge(observed: Observed, scenario: Scenario) -> Merged:
    """Merge the sources for the country and its pool. Nothing after `years.last` is let in."""
    settings, countries = scenario.settings, scenario.countries
    wanted = list(dict.fromkeys([settings.country, *scenario.pool]))
    _require_countries(observed, scenario, wanted)
    rows = select(observed.blocks, countries, countries.family(wanted))

    first = USUAL_FIRST_YEAR if settings.years.first == "auto" else settings.years.first
    kept = rows["year"] >= first - _HISTORY
    if isinstance(settings.years.last, int):
        # The population on 1 January is that at the end of the year before.
        kept &= rows["year"] <= settings.years.last + (rows["measure"] == "population")
    if not kept.any():
        raise InputError(
            f"The data cover {rows['year'].min()}-{rows['year'].max()}. Choose years.first and "
            "years.last within those years."
        )
    rows = rows[kept]
    years = np.arange(rows["year"].min(), rows["year"].max() + 1)
    ages = np.arange(settings.ages.first, settings.ages.last + 1)
    counts = split(rows, observed.blocks, years, settings.merge.weeks)
    return Merged(
        counts,
        years,
        ages,
        countries,
        settings.merge,
        use_buckets=scenario.ungrouping.plugin.ungroups,
    )


def _require_countries(observed: Observed, scenario: Scenario, wanted: Sequence[str]) -> None:
    countries = scenario.countries
    labels = {label for block in observed.blocks for label in block.frame["country"].unique()}
    found = set(map(countries.code, labels))
    if not found:
        raise InputError("There are no data. `mortplug inspect PATH` shows what a folder holds.")
    absent = [code for code in wanted if found.isdisjoint(countries.family([code]))]
    if absent and absent[0] == scenario.settings.country:
        raise InputError(f"There are no data for country={absent[0]}. {choices(absent[0], found)}")
    if absent:
        raise InputError(
            f"There are no data for {', '.join(absent)} of the pool. Add their files, or name the "
            f"pool yourself: pool.countries=[{','.join(c for c in wanted if c not in absent)}]."
        )
