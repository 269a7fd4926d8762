"""A finished run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from mortplug._runs.format import RECORD, write_json, write_tables
from mortplug._runs.replacing import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Run:
    """The results of one scenario: what a run folder holds, in memory.

    Attributes:
        record: The content of run.json.
        tables: Each CSV file as a DataFrame, by its name without `.csv`.
        folder: Where it was loaded from, if anywhere.
    """

    record: Mapping[str, Any] = field(repr=False)
    tables: Mapping[str, pd.DataFrame] = field(repr=False)
    folder: Path | None = None

    @property
    def config(self) -> Mapping[str, Any]:
        """The resolved config."""
        return dict(self.record["config"])

    @property
    def warnings(self) -> list[str]:
        return list(self.record["warnings"])

    @property
    def life_expectancy(self) -> pd.DataFrame:
        """Period and cohort life expectancy, with quantiles."""
        return self.tables["life_expectancy"]

    @property
    def table(self) -> pd.DataFrame:
        """The best-estimate life table: mu and q by sex, year and age."""
        return self.tables["table"]

    def figures(self) -> "dict[str, Figure]":
        """The figures of the report, by name."""
        from mortplug._report.run_figures import run_figures

        return {plot.name: plot.figure for plot in run_figures(self)}

    def save(self, folder: str | PathLike[str], *, report: bool = True) -> Path:
        """Write a run folder. Earlier results in it are kept, in `.replaced`."""
        home = Path(folder).expanduser()
        with replacing(home) as target:
            write_tables(target, self.tables, synthetic=self.record["synthetic"])
            if report:
                from mortplug._report.run_report import write_report

                write_report(self, target)
            rows = {name: len(table) for name, table in self.tables.items()}
            write_json(target / RECORD, {**self.record, "tables": rows})
        return home

    def __repr__(self) -> str:
        years, synthetic = self.record["years"], ", synthetic" * self.record["synthetic"]
        return (
            f"<Run of {self.record['country']['code']}, {self.config['model']['name']}, "
            f"{years['first']}-{years['last']}{synthetic}, {len(self.warnings)} warnings>"
        )


def quantile_columns(table: pd.DataFrame) -> list[str]:
    """The quantile columns of a table that hold values, from low to high."""
    named = [name for name in table.columns if name[:1] == "q" and name[1:2].isdigit()]
    return sorted((n for n in named if table[n].notna().any()), key=lambda name: float(name[1:]))
