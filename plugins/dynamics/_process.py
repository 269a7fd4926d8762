"""Random walks with drift and autoregressions, driven by correlated Gaussian noise."""

from collections.abc import Sequence

import numpy as np

from mortplug.plugin import Floats, Process, TimeSeries


def linear_process(
    series: TimeSeries, intercepts: Floats, lags: Sequence[Floats], covariance: Floats
) -> Process:
    """Equation (3) of the paper, for any order: y(t) = c + sum of phi(j) y(t - j) + noise.

    `lags` has the phi(j) of each series, which for a random walk is just 1. The last values of
    `series` are where the paths start.
    """
    order = max(map(len, lags))
    phi = np.array([np.pad(own, (0, order - len(own))) for own in lags]).T[..., None]
    start, root = series.values[:, -order:].T[..., None], np.linalg.cholesky(covariance)

    def advance(noise: Floats) -> Floats:
        count, years, paths = noise.shape
        values = np.empty((order + years, count, paths))
        values[:order] = start
        values[order:] = root @ noise.transpose(1, 0, 2) + intercepts[:, None]
        for year in range(order, len(values)):
            for lag in range(order):
                values[year] += phi[lag] * values[year - 1 - lag]
        return values[order:].transpose(1, 0, 2)

    return Process(advance, _named(series, intercepts, lags), covariance)


def _named(
    series: TimeSeries, intercepts: Floats, lags: Sequence[Floats]
) -> dict[tuple[str, str], float]:
    """theta, c, phi, phi2 and so on, with the effect's name where a sex has several of a kind."""
    kinds = list(zip(series.sexes, series.stationary, strict=True))
    named = {}
    for (sex, stationary), name, intercept, own in zip(
        kinds, series.names, intercepts, lags, strict=True
    ):
        suffix = f"_{name}" if kinds.count((sex, stationary)) > 1 else ""
        named[sex, ("c" if stationary else "theta") + suffix] = float(intercept)
        for lag, phi in enumerate(own if stationary else (), start=1):
            named[sex, f"phi{lag if lag > 1 else ''}{suffix}"] = float(phi)
    return named
