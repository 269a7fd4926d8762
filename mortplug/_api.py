"""mortplug from Python. Nothing here prints, writes, or changes the directory or logging."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import pandas as pd

from mortplug import _pipeline
from mortplug._config.compose import Composed
from mortplug._config.scenario import assemble
from mortplug._data.observations import Observations
from mortplug._errors import InputError
from mortplug._files.file import File, Hints
from mortplug._files.interface import DataSource, Files
from mortplug._files.reading import Reading
from mortplug._plugins.chosen import Chosen
from mortplug._plugins.registry import registry
from mortplug._runs.comparison import Comparison, baseline_named
from mortplug._runs.finding import find_runs
from mortplug._runs.format import read_run
from mortplug._runs.run import Run


def run(*overrides: str | Iterable[str], data: pd.DataFrame | None = None) -> Run:
    """Run one scenario, and return its results. Its warnings are also issued as Python warnings.

    Args:
        overrides: As on the command line, such as "model=lee_miller", or lists of them.
        data: A table with the columns country, sex, year, age, deaths and exposure, or any other
            table that could be read from a CSV file. It takes the place of `data=`.

    Raises:
        InputError: The config or the data are at fault.
        PluginError: A plugin is.
    """
    lines = [line for given in overrides for line in ([given] if isinstance(given, str) else given)]
    given: dict[str, Chosen[DataSource]] = {}
    if data is not None:
        if any(line.lstrip("+").startswith(("data=", "data.")) for line in lines):
            raise InputError("Give either a DataFrame or data= overrides, not both.")
        lines.append("~data")
        given["data"] = Chosen(_in_memory(data), "dataframe", "DataFrame")
    plugins = registry()
    config = Composed(lines, plugins)
    if config.asks_for_sweep:
        raise InputError(
            "This experiment is a sweep. Call run() for each scenario, then compare()."
        )
    result = _pipeline.run(assemble(config.single(), plugins, **given))
    for warning in result.warnings:
        warnings.warn(warning, stacklevel=2)
    return result


def load(folder: str | PathLike[str]) -> Run:
    """Open a run folder."""
    home = Path(folder).expanduser()
    return Run(*read_run(home), home)


def compare(
    runs: Iterable[Run | str | PathLike[str]], baseline: Run | str | PathLike[str] | int = 0
) -> Comparison:
    """Compare runs, run folders and the folders of sweeps.

    Args:
        baseline: The place of one of them, or any run or run folder.
    """
    listed = [runs] if isinstance(runs, str | PathLike) else list(runs)
    if not listed:
        raise InputError("There are no runs to compare.")
    sources = [each if isinstance(each, Run) else Path(each).expanduser() for each in listed]
    chosen = baseline if isinstance(baseline, Run | int) else baseline_named(Path(baseline))
    return Comparison(find_runs(sources, whole=True), chosen)


def _in_memory(table: pd.DataFrame) -> DataSource:
    """The table as a CSV file, so that it meets the same readers and checks as any other."""
    content = table.to_csv(index=any(table.index.names)).encode()

    @dataclass(frozen=True)
    class Table(DataSource):
        def load(self, files: Files) -> list[Observations]:
            assert isinstance(files, Reading)
            return files.read_file(File("DataFrame", content, Hints(decimal=".")))

    return Table()
