"""Deaths simulated from a Li & Lee model whose parameters are known."""

import numpy as np
import pandas as pd

AGES, YEARS = np.arange(91), np.arange(1988, 2025)
OVERRIDES = ("country=OWN", "pool.countries=[POOL]", "sexes=[M]")
DRIFT = -0.2

_draw = np.random.default_rng(5)
A = np.log(4e-4 + np.exp(0.1 * (AGES - 108)))
B = (1.5 - AGES / 100) / np.linalg.norm(1.5 - AGES / 100)
K = np.cumsum(DRIFT + _draw.normal(0, 0.03, len(YEARS)))
K -= K.mean()
ALPHA = 0.1 * np.cos(AGES / 20)
BETA = (0.3 + np.sin(AGES / 25)) / np.linalg.norm(0.3 + np.sin(AGES / 25))
KAPPA = _draw.normal(0, 0.1, len(YEARS))
KAPPA -= KAPPA.mean()


def table(log_excess=0.0, exposure=1e9):
    """`log_excess` [age, year] strikes both the country and its pool."""
    draw = np.random.default_rng(6)
    common = A[:, None] + np.outer(B, K) + log_excess
    own = common + ALPHA[:, None] + np.outer(BETA, KAPPA)
    age, year = (grid.ravel() for grid in np.meshgrid(AGES, YEARS, indexing="ij"))
    return pd.concat(
        pd.DataFrame({"country": country, "sex": "M", "year": year, "age": age}).assign(
            deaths=draw.poisson(size * np.exp(log_force)).ravel(), exposure=size
        )
        for country, log_force, size in (("POOL", common, 2e9), ("OWN", own, exposure))
    )
