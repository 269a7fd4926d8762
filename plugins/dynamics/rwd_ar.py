"""Random walks with drift and autoregressions, fitted jointly: section 3.2 of the paper."""

from collections.abc import Mapping
from dataclasses import dataclass

from mortplug.plugin import (
    Dynamics,
    InputError,
    Process,
    TimeSeries,
    UnstableFitError,
    hookimpl,
    option,
)

from ._likelihood import Equation, largest_root, maximise
from ._process import linear_process

_HIGHEST_ORDER = 10


@dataclass(frozen=True)
class Choice:
    """One series' own choices. None leaves the general one."""

    order: int | None = None
    intercept: bool | None = None


@dataclass(frozen=True)
class RandomWalkAndAutoregression(Dynamics):
    """A random walk with drift for each trend and AR(k) for each deviation, with joint noise."""

    max_phi: float | None = option(None, "Fit with phi, or the largest root of AR(k), at most this")
    order: int = option(1, "The k of AR(k)")
    intercept: bool = option(True, "Whether autoregressions have an intercept")
    series: Mapping[str, Choice] = option({}, "Choices for one series, as {kappa_F: {order: 2}}")

    def __post_init__(self) -> None:
        if self.max_phi is not None and not 0 < self.max_phi <= 1:
            raise InputError(f"dynamics.max_phi must be above 0 and at most 1, not {self.max_phi}.")
        for order in (self.order, *(choice.order for choice in self.series.values())):
            if order is not None and not 1 <= order <= _HIGHEST_ORDER:
                raise InputError(
                    f"An order in dynamics must be 1 to {_HIGHEST_ORDER}, not {order}."
                )

    def fit(self, series: TimeSeries) -> Process:
        labels = [f"{name}_{sex}" for name, sex in zip(series.names, series.sexes, strict=True)]
        reverting = [label for label, s in zip(labels, series.stationary, strict=True) if s]
        for label in self.series.keys() - reverting:
            raise InputError(
                f"dynamics.series.{label} is not an autoregression of this run. Those are: "
                f"{', '.join(reverting) or 'none'}."
            )
        equations = [
            self._equation(label) if label in reverting else Equation(0) for label in labels
        ]
        found = maximise(series, equations, self.max_phi)

        roots = {label: largest_root(lags) for label, lags in zip(labels, found.lags, strict=True)}
        explosive = [f"{roots[label]:.4f} for {label}" for label in reverting if roots[label] >= 1]
        if explosive and self.max_phi is None:
            raise UnstableFitError(
                f"The dynamics fitted on {series.years[0]}-{series.years[-1]} are explosive: "
                f"phi is {' and '.join(explosive)}, so the country would drift ever further from "
                "its pool. dynamics.max_phi=0.98 fits them with phi bounded."
            )
        return linear_process(found.series, found.intercepts, found.lags, found.covariance)

    def _equation(self, label: str) -> Equation:
        own = self.series.get(label, Choice())
        intercept = self.intercept if own.intercept is None else own.intercept
        return Equation(own.order or self.order, intercept)


@hookimpl
def register_dynamics() -> dict[str, type[Dynamics]]:
    return {"rwd_ar": RandomWalkAndAutoregression}
