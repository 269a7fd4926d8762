"""Deaths and exposures by single age and year, ready to be fitted."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortplug._data.counts import Source
from mortplug._data.merge import FITTED_MEASURES, Cells
from mortplug._fit.interface import Mortality
from mortplug._types import Floats, Ints


@dataclass(frozen=True, eq=False)
class Dataset:
    """`cells` is by country, sex and measure, each on `ages` and `years`."""

    ages: Ints
    years: Ints
    cells: Mapping[tuple[str, str, str], Cells]

    def values(self, country: str, sex: str, measure: str, years: Ints) -> Floats:
        """[age, year], NaN where unknown."""
        return self.cells[country, sex, measure].values[:, years - self.years[0]]

    def sources(self, country: str, sex: str, measure: str, years: Ints) -> list[Source]:
        cells = self.cells[country, sex, measure].sources[:, years - self.years[0]]
        # Cells share a few objects, and telling those apart by identity is much the quickest.
        found = {id(source): source for source in cells.flat if source is not None}
        return list(dict.fromkeys(found.values()))

    def mortality(self, countries: Sequence[str], sex: str, years: Ints) -> Mortality:
        """The sum over countries. A cell that any of them lacks has no weight."""
        deaths, exposure = (
            np.sum([self.values(country, sex, measure, years) for country in countries], axis=0)
            for measure in FITTED_MEASURES
        )
        known = np.isfinite(deaths + exposure)
        return Mortality(self.ages, years, np.where(known, deaths, 0), np.where(known, exposure, 0))

    def table(self, sexes: Sequence[str], years: Mapping[str, Ints]) -> pd.DataFrame:
        """The rows of data.csv, for the given years of each country."""
        return pd.concat(self._tables(sexes, years), ignore_index=True)

    def _tables(self, sexes: Iterable[str], years: Mapping[str, Ints]) -> Iterator[pd.DataFrame]:
        for country, own in years.items():
            for sex in sexes:
                cells = {measure: self.cells[country, sex, measure] for measure in FITTED_MEASURES}
                columns = own - self.years[0]
                yield pd.DataFrame(
                    {
                        "country": country,
                        "sex": sex,
                        "year": np.repeat(own, len(self.ages)),
                        "age": np.tile(self.ages, len(own)),
                        **{m: cells[m].values[:, columns].T.ravel() for m in FITTED_MEASURES},
                        **{
                            f"{m}_source": [
                                source.label if source else ""
                                for source in cells[m].sources[:, columns].T.flat
                            ]
                            for m in FITTED_MEASURES
                        },
                    }
                )
