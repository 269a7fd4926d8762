import re

import numpy as np
import pytest
from pytest import approx
from running import expectancy, run

SMALL = ("simulation.paths=600", "projection.last_year=2025")


def width(row):
    return row["q0.995"] - row["q0.005"]


@pytest.mark.parametrize(
    "overrides", [[], ["model=lee_miller", "weighting.weight=0.5"], ["weighting=overlay"]]
)
def test_bands_lie_around_the_estimate(overrides):
    plain, result = run(*SMALL, overrides), run(*SMALL, overrides, "simulation.bootstrap=60")
    assert result.table.equals(plain.table)
    bands = result.tables["parameter_bands"]
    assert bands["value"].between(bands["q0.005"], bands["q0.995"]).mean() > 0.95
    assert width(expectancy(plain, "period", "M", 65, 2020)) == 0
    jump_off = expectancy(result, "period", "M", 65, 2020)
    assert 0.01 < width(jump_off) < 0.6
    assert jump_off["q0.5"] == approx(jump_off["best_estimate"], abs=0.03)


def test_the_spread_of_a_level_is_that_of_a_poisson_count():
    result = run(
        "model=lee_carter",
        "simulation.paths=300",
        "simulation.bootstrap=300",
        "projection.quantiles=[0.16,0.84]",
    )
    band = (
        result.tables["parameter_bands"]
        .query("sex == 'M' and parameter == 'A' and index == 70")
        .iloc[0]
    )
    deaths = result.tables["observed"].query("sex == 'M' and age == 70")["deaths"].sum()
    assert (band["q0.84"] - band["q0.16"]) / 2 == approx(1 / np.sqrt(deaths), rel=0.2)


def test_explosive_refits_are_drawn_again_and_counted(loose):
    loose(
        "touchy.py",
        """
        from mortplug_plugins.dynamics.rwd_ar import RandomWalkAndAutoregression
        calls = []

        @dataclass(frozen=True)
        class Touchy(RandomWalkAndAutoregression):
            def fit(self, series):
                calls.append(1)
                if len(calls) in (3, 4, 9):
                    raise UnstableFitError("explosive")
                return super().fit(series)

        @hookimpl
        def register_dynamics():
            return {"touchy": Touchy}
        """,
    )
    result = run(
        "dynamics=touchy", "simulation.paths=10", "simulation.bootstrap=10", "output.paths=true"
    )
    assert re.match("Bootstrap: 3 explosive refits", result.warnings[0])
    assert result.tables["replicates"]["replicate"].nunique() == 10
