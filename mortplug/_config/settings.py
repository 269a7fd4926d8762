"""The engine's own keys, typed and checked. Their defaults stand in conf/config.yaml."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from mortplug._data.countries import Country
from mortplug._errors import InputError
from mortplug._types import LAST_AGE, OPEN_AGE

MAX_PATHS = 500_000
MAX_BOOTSTRAP = 10_000
MAX_YEAR = 2300


def _key(help: str) -> Any:
    return field(metadata={"help": help})


def _within(key: str, values: Sequence[float], lowest: float, highest: float) -> None:
    for value in values:
        if not lowest <= value <= highest:
            raise InputError(f"{key} must be from {lowest} to {highest}, not {value}.")
    _distinct(key, values)


def _distinct(key: str, values: Sequence[object]) -> None:
    if len(set(values)) < len(values):
        raise InputError(f"{key} names a value twice: {list(values)}. Give each once.")


@dataclass(frozen=True)
class Pool:
    countries: tuple[str, ...] = _key("The countries of the common trend")

    def __post_init__(self) -> None:
        if not self.countries:
            raise InputError("pool.countries is empty. Name some, as in pool.countries=[BEL,NLD].")


@dataclass(frozen=True)
class Ages:
    first: int = _key("The first fitted age")
    last: int = _key("The last fitted age; the closure takes over above it")

    def __post_init__(self) -> None:
        _within("ages.last", [self.last], 1, OPEN_AGE - 1)
        _within("ages.first", [self.first], 0, self.last - 1)


@dataclass(frozen=True)
class Years:
    first: int | Literal["auto"] = _key("The first fitted year; auto: the stable one nearest 1988")
    last: int | Literal["latest"] | None = _key(
        "The last year of data; null: the last that the whole pool has; latest: the country's last"
    )
    pool_last: int | Literal["latest"] | None = _key(
        "The pool's last year; null: as years.last; latest: the last that the whole pool has"
    )

    def __post_init__(self) -> None:
        for name, year in vars(self).items():
            if isinstance(year, int):
                _within(f"years.{name}", [year], 1600, 2200)


@dataclass(frozen=True)
class Merge:
    priority: tuple[str, ...] = _key("Sources, the most trusted first; any others come last")
    tolerance: float = _key("How far finer buckets may be from a more trusted source's, relatively")
    weeks: Literal["paper", "days"] = _key("Scale weekly sums by 52/53 (paper), or by days")

    def __post_init__(self) -> None:
        _within("merge.tolerance", [self.tolerance], 0, 1)


@dataclass(frozen=True)
class Projection:
    last_year: int = _key("The last year for which results are reported")
    ages: tuple[int, ...] = _key("Ages for life expectancies")
    q_ages: tuple[int, ...] = _key("Ages for quantiles of the probability of death")
    quantiles: tuple[float, ...] = _key("Quantiles to report; fans span the outer two")

    def __post_init__(self) -> None:
        _within("projection.last_year", [self.last_year], 1600, MAX_YEAR)
        _within("projection.ages", self.ages, 0, LAST_AGE)
        _within("projection.q_ages", self.q_ages, 0, LAST_AGE)
        _within("projection.quantiles", self.quantiles, 0, 1)
        if len(self.quantiles) < 2:
            raise InputError("projection.quantiles needs at least two values, to span a fan.")


@dataclass(frozen=True)
class Simulation:
    paths: int = _key("Simulated paths; 0 gives the best estimate alone")
    seed: int = _key("Scenarios with one seed share their random draws")
    bootstrap: int = _key("Refits to redrawn deaths, for parameter uncertainty; 0 for none")
    threads: int | None = _key("Threads; null: up to 4 cores, or one under a parallel launcher")

    def __post_init__(self) -> None:
        _within("simulation.paths", [self.paths], 0, MAX_PATHS)
        _within("simulation.seed", [self.seed], 0, 2**63 - 1)
        _within("simulation.bootstrap", [self.bootstrap], 0, MAX_BOOTSTRAP)
        if self.threads is not None:
            _within("simulation.threads", [self.threads], 1, 256)
        if self.bootstrap > self.paths:
            raise InputError(
                f"simulation.bootstrap={self.bootstrap} needs a path for each refit, but "
                f"simulation.paths is {self.paths}. Raise that, or lower the bootstrap."
            )


@dataclass(frozen=True)
class Annuity:
    ages: tuple[int, ...] = _key("Ages at valuation of a life annuity of 1 a year; [] for none")
    deferral: int = _key("Years before payments start")
    timing: Literal["advance", "arrears", "continuous"] = _key("advance, arrears or continuous")
    interest: float = _key("A flat annual rate: 0.02 is 2%")
    curve: str | None = _key(
        "A file of maturities and annual spot rates, in place of the flat rate"
    )
    year: int | None = _key("Value on 1 January of this year; null: the year after years.last")

    def __post_init__(self) -> None:
        _within("annuity.ages", self.ages, 0, LAST_AGE)
        _within("annuity.deferral", [self.deferral], 0, LAST_AGE - max(self.ages, default=0))
        _within("annuity.interest (0.02 is 2%)", [self.interest], -0.1, 0.3)


@dataclass(frozen=True)
class Backtest:
    origins: tuple[int, ...] | None = _key(
        "Fit up to each of these years; null: years.last, or a horizon before the data end"
    )
    horizon: int = _key("Score at most this many years after each origin")
    data: Mapping[str, Any] = _key("Data options that differ for what happened, such as path")

    def __post_init__(self) -> None:
        _within("backtest.origins", self.origins or (), 1600, 2200)
        _within("backtest.horizon", [self.horizon], 1, 100)


@dataclass(frozen=True)
class Output:
    report: bool | None = _key("Write report.html, figures and tables.xlsx; null: not in a sweep")
    figures: Literal["png", "svg", "pdf"] = _key("png, svg or pdf")
    paths: bool = _key("Write every simulated path of the period effects to paths.csv")
    baseline: str | None = _key("A sweep's baseline: a job number or a run folder; null: job 0")


@dataclass(frozen=True)
class Settings:
    pool: Pool
    ages: Ages
    years: Years
    merge: Merge
    projection: Projection
    simulation: Simulation
    annuity: Annuity
    backtest: Backtest
    output: Output
    country: str = _key("The country to project: any code or name")
    countries: Mapping[str, Country] = _key("Your own countries, with names, parts, predecessor")
    sexes: tuple[str, ...] = _key("[M,F], [M] or [F]")

    def __post_init__(self) -> None:
        _distinct("sexes", self.sexes)
        if not self.sexes or not set(self.sexes) <= {"M", "F"}:
            raise InputError(f"sexes must be [M,F], [M] or [F], not [{','.join(self.sexes)}].")
