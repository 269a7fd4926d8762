"""The two kinds of file that `model=published` reads."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path

import mortplug
from mortplug.plugin import File, Floats, InputError, Sheet, warn

_CREDIT = "Parameters of IA|BE 2020 (Antonio, Devriendt and Robben)."
_LARGEST_WORKBOOK = 100_000_000
#: The workbook's heading of each parameter, and of its ages or years.
_HEADINGS = {
    "A": ("A.x", "x"),
    "B": ("B.x", "x"),
    "K": ("K.t", "t"),
    "alpha": ("alpha.x", "x"),
    "beta": ("beta.x", "x"),
    "kappa": ("kappa.t", "t"),
}
_NOISE = {
    "K_M": "epsilon mannen",
    "kappa_M": "delta mannen",
    "K_F": "epsilon vrouwen",
    "kappa_F": "delta vrouwen",
}


@dataclass(frozen=True)
class Published:
    """Parameters by sex and name. `check` has, by sex, a year and the forces that it must give."""

    country: str
    inputs: dict[str, str]
    credits: Sequence[str]
    indexed: dict[tuple[str, str], dict[int, float]] = field(default_factory=dict)
    dynamics: dict[tuple[str, str], float] = field(default_factory=dict)
    covariance: dict[tuple[str, str], float] = field(default_factory=dict)
    check: dict[str, tuple[int, Floats]] = field(default_factory=dict)
    half_life: float | None = None
    synthetic: bool = False


def read_run_folder(folder: Path) -> Published:
    run = mortplug.load(folder)
    names = ("parameters", "dynamics", "covariance")
    if not run.tables.keys() >= set(names):
        raise InputError(f"{folder} holds no parameters. Give the folder of a projection.")
    parameters, dynamics, covariance = (run.tables[name] for name in names)
    unknown = set(parameters["parameter"]) - {*_HEADINGS, "excess_shape", "excess_level"}
    if unknown or not all(re.fullmatch(r"theta|c|phi\d*", name) for name in dynamics["parameter"]):
        raise InputError(
            f"{folder} is not a run of the Lee & Carter family with dynamics=rwd_ar, so "
            "model=published cannot project from it. Run its own config again."
        )
    for warning in run.warnings:
        warn(f"In the run that gave the parameters: {warning}")
    overlaid = "excess_level" in set(parameters["parameter"])
    half_life = run.config.get("weighting", {}).get("half_life") if overlaid else None
    if overlaid and half_life is None:
        raise InputError(f"{folder} does not say how its excess fades. Use the run that fitted it.")
    year = int(parameters.loc[parameters["parameter"] == "K", "index"].max())
    rows = run.table[run.table["year"] == year]
    indexed: dict[tuple[str, str], dict[int, float]] = {}
    for sex, name, index, value in parameters.itertuples(index=False):
        indexed.setdefault((sex, name), {})[index] = value
    return Published(
        country=run.record["country"]["code"],
        inputs=_digests(*(folder / f"{name}.csv" for name in names)),
        credits=run.record["credits"],
        indexed=indexed,
        dynamics={(sex, name): value for sex, name, value in dynamics.itertuples(index=False)},
        covariance={
            (one, other): value for one, other, value in covariance.itertuples(index=False)
        },
        check={str(sex): (year, own["mu"].to_numpy()) for sex, own in rows.groupby("sex")},
        half_life=half_life,
        synthetic=run.record["synthetic"],
    )


def read_workbook(path: Path) -> Published:
    """A sheet for each sex, with a row of headings above the columns of parameters."""
    if path.stat().st_size > _LARGEST_WORKBOOK:
        raise InputError(f"{path} is too large to be the IA|BE parameter workbook.")
    sheets = {sheet.name: sheet for sheet in File(str(path), path.read_bytes()).sheets}
    published = Published("BEL", _digests(path), [_CREDIT])
    for sex, title in (("M", "Male"), ("F", "Female")):
        if title not in sheets:
            raise InputError(
                f"{path} has no sheet {title!r}, as the IA|BE parameter workbook does."
            )
        sheet = sheets[title]
        for name, (heading, by) in _HEADINGS.items():
            index = _column(sheet, by)
            values = _column(sheet, heading, len(index))
            published.indexed[sex, name] = dict(zip(map(int, index), values, strict=True))
        for name in ("theta", "c", "phi"):
            published.dynamics[sex, name] = _column(sheet, name, 1)[0]
    for one, heading in _NOISE.items():
        values = _column(sheets["Male"], heading, len(_NOISE))
        published.covariance.update(
            {(one, other): v for other, v in zip(_NOISE, values, strict=True)}
        )
    return published


def _column(sheet: Sheet, heading: str, count: int | None = None) -> list[float]:
    """The numbers under a heading, down to the first empty cell."""
    top = next((i for i, row in enumerate(sheet.rows) if "A.x" in row and heading in row), None)
    if top is None:
        raise InputError(
            f"{sheet.where()} has no column {heading!r}, as the IA|BE parameter workbook does."
        )
    place = sheet.rows[top].index(heading)
    cells = list(takewhile(bool, (row[place] for row in sheet.rows[top + 1 :])))
    values: list[float] = sheet.numbers(cells, sheet.lines[top + 1 :][: len(cells)]).tolist()
    if not values or len(values) != (count or len(values)) or any(v != v for v in values):
        raise InputError(
            f"{sheet.where(sheet.lines[top])}: {heading!r} has too few or too many values."
        )
    return values


def _digests(*paths: Path) -> dict[str, str]:
    return {str(path): hashlib.sha256(path.read_bytes()).hexdigest() for path in paths}
