"""The best estimate, and simulated paths in blocks: algorithm 1 of the paper.

The best estimate is worked out in double precision. Paths are in single precision, which halves
the time and moves no life expectancy by 0.0001 years.
"""

import contextvars
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from mortplug._config.settings import Simulation
from mortplug._errors import InputError
from mortplug._fit.interface import Calibration
from mortplug._notes import warn
from mortplug._plugins.chosen import Chosen
from mortplug._projection.interface import Closure
from mortplug._projection.outcomes import Outcome, Plan
from mortplug._projection.tables import (
    Table,
    best_estimate_effects,
    closed_tables,
    fitted_forces,
    period_effects,
    series_of,
)
from mortplug._types import Bools, Floats, Ints
from mortplug._wording import spans

#: Paths in a block. One age of a block fits a core's cache, and is long enough for a thread to
#: spend its time outside the interpreter's lock.
BLOCK = 256
#: Blocks whose random draws are held at once.
_BATCH = 8
#: Each thread holds a block's tables, so memory would grow with the cores of a large machine.
_MOST_THREADS = 4
_MOST_BYTES = 4e9
_MOST_UNUSABLE = 0.05

#: The paths of a block, as period effects [series, year, path] under each of their calibrations.
Parts: TypeAlias = Sequence[tuple[Calibration, Floats]]


@dataclass(frozen=True, eq=False)
class Projection:
    """The results of a plan.

    Attributes:
        table: By sex and age, the best-estimate forces [year], as far as the plan's horizon.
        best: Each outcome [year].
        paths: Each outcome [year, path]. Period effects reach the horizon if they are exported.
        usable: [path], false where the closure failed.
    """

    table: Mapping[str, Mapping[int, Floats]]
    best: Mapping[Outcome, Floats]
    paths: Mapping[Outcome, Floats]
    usable: Bools


@dataclass(frozen=True)
class Projector:
    plan: Plan
    model: Chosen[object]
    closure: Chosen[Closure]
    keep_whole_paths: bool = False

    def project(
        self, calibration: Calibration, replicates: Sequence[Calibration], settings: Simulation
    ) -> Projection:
        """Paths are shared out over the bootstrap's replicates, if there are any."""
        parts = [(calibration, best_estimate_effects(calibration, self.plan.horizon))]
        with np.errstate(all="ignore"):
            tables = self._tables(parts, lambda age: None)
            table = {sex: {x: mu[:, 0] for x, mu in reversed([*t])} for sex, t in tables.items()}
        self._require_closed(table)
        best = self._outcomes(parts)
        paths = self._simulate(replicates or [calibration], best, settings)
        usable = self._usable(paths, settings.paths)
        return Projection(table, {key: v[:, 0] for key, v in best.items()}, paths, usable)

    def _tables(self, parts: Parts, years_needed: Callable[[int], int | None]) -> dict[str, Table]:
        def forces(sex: str, ages: Ints) -> Floats:
            # A closure carries the oldest ages on, and needs them for as long as any age is needed.
            years = None if ages[-1] == calibration.ages[-1] else years_needed(ages[-1])
            each = []
            for own, effects in parts:
                with self.model.running():
                    each.append(fitted_forces(own, effects[:, :years], sex, ages))
                self.model.expect(
                    np.shape(each[-1]) == (len(ages), *effects[0, :years].shape),
                    "give forces as [age, year, path] for any ages, years and paths",
                )
            return _joined(each)

        calibration = parts[0][0]
        return closed_tables(self.closure, forces, list(calibration.fits), calibration.ages)

    def _outcomes(self, parts: Parts) -> dict[Outcome, Floats]:
        found: dict[Outcome, Floats] = {}
        # Forces that overflow or cannot be closed become NaN, and are counted afterwards.
        with np.errstate(all="ignore"):
            for sex, table in self._tables(parts, self.plan.years_needed).items():
                found |= self.plan.outcomes(sex, table)
        kept = None if self.keep_whole_paths else len(self.plan.years)
        effects = _joined([effects[:, :kept] for _, effects in parts])
        for (sex, name), values in zip(series_of(parts[0][0]), effects, strict=True):
            found[Outcome("effect", sex, name)] = values
        return found

    def _simulate(
        self,
        calibrations: Sequence[Calibration],
        best: Mapping[Outcome, Floats],
        settings: Simulation,
    ) -> dict[Outcome, Floats]:
        size = 4 * settings.paths * sum(map(len, best.values()))
        if size > _MOST_BYTES:
            raise InputError(
                f"The results of {settings.paths:,} paths would take {size / 1e9:.1f} GB, and the "
                f"limit is {_MOST_BYTES / 1e9:.0f} GB. Lower simulation.paths, or ask for fewer "
                "projection.ages or an earlier projection.last_year."
            )
        paths = {key: np.empty((len(v), settings.paths), np.float32) for key, v in best.items()}
        owner = replicate_of_path(len(calibrations), settings.paths)

        def run(start: int, noise: Floats) -> None:
            block = slice(start, start + noise.shape[2])
            parts = [
                (calibrations[i], period_effects(calibrations[i], noise[..., owner[block] == i]))
                for i in np.unique(owner[block])
            ]
            for key, values in self._outcomes(parts).items():
                paths[key][:, block] = values

        _keep_heap()
        context = contextvars.copy_context()  # so that a plugin's warnings reach the run
        with ThreadPoolExecutor(settings.threads or min(_cores(), _MOST_THREADS)) as threads:
            running = []
            for start, noise in _draws(calibrations[0], self.plan.horizon, settings):
                running.append(threads.submit(context.copy().run, run, start, noise))
                if len(running) > _BATCH:
                    running.pop(0).result()
            for block in running:
                block.result()
        return paths

    def _require_closed(self, table: Mapping[str, Mapping[int, Floats]]) -> None:
        for sex, forces in table.items():
            broken = ~np.isfinite(list(forces.values())).all(axis=0)
            if broken.any():
                years = spans(self.plan.years[0] + np.flatnonzero(broken))
                raise InputError(
                    f"closure={self.closure.name} gives no positive, finite forces of mortality "
                    f"for sex {sex} in {years}: the forces at the oldest fitted ages are outside "
                    "its range. Check the data for those ages, lower ages.last, or choose another "
                    "closure."
                )

    def _usable(self, paths: Mapping[Outcome, Floats], count: int) -> Bools:
        usable: Bools = np.all([np.isfinite(v.sum(axis=0)) for v in paths.values()], axis=0)
        if lost := count - int(usable.sum()):
            fact = (
                f"{lost:,} of {count:,} paths have forces that closure={self.closure.name} "
                "cannot close"
            )
            if lost > _MOST_UNUSABLE * count:
                raise InputError(f"{fact}. Lower ages.last, or choose another closure.")
            warn(f"{fact}. The quantiles leave them out, and so understate high mortality.")
        return usable


def replicate_of_path(replicates: int, paths: int) -> Ints:
    return np.arange(paths) * replicates // max(paths, 1)


def _draws(
    calibration: Calibration, horizon: int, settings: Simulation
) -> Iterator[tuple[int, Floats]]:
    """Each block's first path, and its standard normal draws [series, year, path].

    Each calendar year, sex and period effect has a stream of its own. So a path's draws depend on
    neither the block size nor the horizon, and scenarios share them wherever they jump off.
    """
    streams = [
        [
            np.random.default_rng([settings.seed, year, ord(sex), effect])
            for year in range(calibration.years[-1] + 1, horizon + 1)
        ]
        for sex, fit in calibration.fits.items()
        for effect in range(len(fit.effects))
    ]
    for start in range(0, settings.paths, BLOCK * _BATCH):
        count = min(BLOCK * _BATCH, settings.paths - start)
        noise = np.empty((len(streams), len(streams[0]), count), np.float32)
        for series, year in np.ndindex(noise.shape[:2]):
            streams[series][year].standard_normal(dtype=np.float32, out=noise[series, year])
        for offset in range(0, count, BLOCK):
            yield start + offset, noise[..., offset : offset + BLOCK]


def _joined(arrays: Sequence[Floats]) -> Floats:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays, axis=2)


def _keep_heap() -> None:
    """Stop glibc from handing each block's tables back to the system, only to fault them in again.

    It keeps up to twice the size of the largest allocation that it has seen freed.
    """
    np.empty(31 * 2**20, np.uint8)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
