"""Find the runs in the folders that a user names, those that failed included."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from mortplug._errors import InputError
from mortplug._runs.format import RECORD, read_json, read_run
from mortplug._runs.replacing import SWEEP
from mortplug._runs.run import Run

#: Tables that can be large, and that no comparison uses.
_NOT_COMPARED = ("table", "observed", "weekly", "sources", "paths", "replicates")


@dataclass(frozen=True)
class Failure:
    """A job with no results."""

    name: str
    overrides: str
    reason: str
    input_at_fault: bool = False


def find_runs(folders: Iterable[Path]) -> tuple[list[Run], list[Failure]]:
    """The runs in or below each folder, those of a sweep in the order of its jobs."""
    found = []
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"{folder} is not a folder. Name run folders, or folders of sweeps.")
        if not (within := list(_search(folder))):
            raise InputError(
                f"{folder} holds no finished run: there is no {RECORD} in or below it."
            )
        found += within
    runs = {run.folder.resolve(): run for run in found if isinstance(run, Run) and run.folder}
    return list(runs.values()), [each for each in found if isinstance(each, Failure)]


def failure_table(failures: Iterable[Failure]) -> pd.DataFrame:
    rows = [(each.name, each.overrides, each.reason) for each in failures]
    return pd.DataFrame(rows, columns=["job", "overrides", "reason"])


def with_failures(results: pd.DataFrame, failures: pd.DataFrame) -> pd.DataFrame:
    """Results with a status, and a row for each failed job: a CSV file must not hide one."""
    whole = dict.fromkeys(results.select_dtypes("integer"), "Int64")
    failed = {"label": failures["overrides"], "status": "failed", "reason": failures["reason"]}
    return pd.concat([results.astype(whole).assign(status="complete"), pd.DataFrame(failed)])


def _search(folder: Path) -> Iterator[Run | Failure]:
    if (folder / RECORD).exists():
        yield _open(folder, "")
    elif (folder / SWEEP).exists():
        jobs = {read_json(path).get("job"): path.parent for path in job_records(folder)}
        for number, overrides in enumerate(read_json(folder / SWEEP).get("jobs", [])):
            if number in jobs:
                yield _open(jobs[number], str(overrides))
            else:
                yield Failure(str(number), str(overrides), "It did not finish.")
    else:
        for child in _children(folder):
            yield from _search(child)


def _children(folder: Path) -> list[Path]:
    found = (p for p in folder.iterdir() if p.is_dir() and not p.is_symlink() and p.name[0] != ".")
    return sorted(found, key=lambda path: (len(path.name), path.name))


def job_records(folder: Path) -> Iterator[Path]:
    for child in _children(folder):
        yield from [child / RECORD] if (child / RECORD).exists() else job_records(child)


def _open(folder: Path, overrides: str) -> Run | Failure:
    record = read_json(folder / RECORD)
    if record.get("status") == "failed":
        return Failure(folder.name, overrides, str(record.get("reason")), record.get("exit") == 2)
    return Run(*read_run(folder, skip=_NOT_COMPARED), folder)
