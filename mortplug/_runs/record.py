"""run.json: what was run, on what, and what must be said about it."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import mortplug
from mortplug._config.scenario import Scenario
from mortplug._fit.interface import Stored, StoredModel
from mortplug._runs.format import FORMAT

#: A stored model is not fitted, so these keys did nothing, and a comparison must not show them.
_FITTING_KEYS = ("data", "ungrouping", "weighting", "dynamics", "pool", "ages", "years", "merge")


def make_record(
    scenario: Scenario, stored: Stored, last: int, pool_last: int | None, warnings: Sequence[str]
) -> dict[str, Any]:
    calibration = stored.calibration
    country = scenario.countries.code(stored.country)
    config = scenario.config | {"country": country}
    if isinstance(scenario.model.plugin, StoredModel):
        config = {key: value for key, value in config.items() if key not in _FITTING_KEYS}
    first, fitted = int(calibration.years[0]), set(calibration.years.tolist())
    overlaid = range(calibration.years[-1] + 1, calibration.last_observed + 1)
    plugins = {origin.package: origin.version for origin in scenario.registry.origins}
    return {
        "format": FORMAT,
        "kind": "projection",
        "status": "complete",
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "synthetic": bool(stored.synthetic),
        "country": {"code": country, "name": scenario.countries[country].names[0]},
        "years": {
            "first": first,
            "last": last,
            "pool_last": pool_last if scenario.needs_pool else None,
            "last_observed": int(calibration.last_observed),
            "excluded": [
                y for y in range(first, last + 1) if y not in fitted and y not in overlaid
            ],
        },
        "warnings": list(warnings),
        "credits": list(stored.credits),
        "config": config,
        "versions": plugins | {"mortplug": mortplug.__version__},
        "inputs": dict(stored.inputs),
    }
