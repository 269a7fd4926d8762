"""Runs side by side: what changed in the config, and what that did to the numbers."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from mortplug._errors import InputError
from mortplug._runs.differences import differences, labels
from mortplug._runs.finding import Failure, failure_table, find_runs
from mortplug._runs.run import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CELL = ["kind", "sex", "age", "year"]


class Comparison:
    """Several runs against a baseline.

    Attributes:
        runs: The runs. A scenario's number is its place here.
        labels: For each run, the keys in which it differs from the others.
        baseline: The number of the run that differences are taken from.
        differences: A row for each scenario, and a column for each config key that differs.
        results: The rows of comparison.csv: every life expectancy and annuity of every scenario.
        failures: A row for each job that has no results, with the reason.
    """

    def __init__(
        self, runs: Sequence[Run], baseline: int = 0, failures: Sequence[Failure] = ()
    ) -> None:
        for run in runs:
            if run.record["kind"] != "projection":
                raise InputError(
                    f"{run.folder} holds a backtest, and has no projection to compare."
                )
        self.runs, self.baseline = list(runs), baseline
        differing = differences(runs)
        self.labels = labels(differing, len(runs))
        self.differences = pd.DataFrame(differing, index=range(len(runs)), dtype=object)
        self.failures = failure_table(failures)
        self.results = self._results() if runs else pd.DataFrame()

    def figures(self) -> "dict[str, Figure]":
        """The figures of comparison.html, by name."""
        from mortplug._report.comparison_figures import comparison_figures

        return {plot.name: plot.figure for plot in comparison_figures(self)}

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write comparison.html and comparison.csv, and return the path of the page."""
        from mortplug._report.comparison_report import write_comparison

        return write_comparison(self, Path(folder).expanduser())

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.runs)} runs that differ in {list(self.differences)}>"

    def _results(self) -> pd.DataFrame:
        each = [
            pd.concat([run.life_expectancy, run.tables["annuities"].assign(kind="annuity")])
            if len(run.tables["annuities"])
            else run.life_expectancy
            for run in self.runs
        ]
        results = pd.concat(dict(enumerate(each)), names=["scenario"]).reset_index(0)
        base = each[self.baseline][[*_CELL, "best_estimate"]].rename(
            columns={"best_estimate": "baseline"}
        )
        results = results.merge(base, on=_CELL, how="left")
        results["difference"] = results["best_estimate"] - results["baseline"]
        results["difference_percent"] = 100 * results["difference"] / results["baseline"]
        results.insert(1, "label", [self.labels[number] for number in results["scenario"]])
        return results


def gather(sources: Sequence[Run | Path], baseline: Run | Path | str | int | None) -> Comparison:
    """Compare runs, and all runs in folders. `baseline` is a number, a folder or a run."""
    runs, failures = collect(sources)
    return Comparison(*with_baseline(runs, baseline), failures)


def collect(sources: Sequence[Run | Path]) -> tuple[list[Run], list[Failure]]:
    runs: dict[object, Run] = {}
    failures = []
    for source in sources:
        found, failed = ([source], []) if isinstance(source, Run) else find_runs([source])
        runs |= {run.folder.resolve() if run.folder else run: run for run in found}
        failures += failed
    return list(runs.values()), failures


def with_baseline(
    runs: list[Run], baseline: Run | Path | str | int | None
) -> tuple[list[Run], int]:
    """The runs, with the baseline added at the end if it is not among them, and its place."""
    if baseline is None:
        return runs, 0
    if isinstance(baseline, int) or (isinstance(baseline, str) and baseline.isdecimal()):
        if int(baseline) in range(len(runs)):
            return runs, int(baseline)
        if not Path(str(baseline)).is_dir():
            raise InputError(
                f"The baseline must be a run folder, or a number from 0 to {len(runs) - 1}."
            )
    named, _ = collect(
        [baseline if isinstance(baseline, Run) else Path(str(baseline)).expanduser()]
    )
    if len(named) != 1:
        raise InputError(
            f"The baseline must be one finished run, and {baseline} holds {len(named)}."
        )
    homes = [run.folder.resolve() if run.folder else run for run in (*runs, *named)]
    place = homes.index(homes[-1])
    return (runs if place < len(runs) else runs + named), place
