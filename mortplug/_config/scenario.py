"""A composed config, checked, with its plugins chosen."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from mortplug._config.options import build, plain
from mortplug._config.settings import Pool, Settings
from mortplug._data.countries import Countries
from mortplug._data.interface import Ungrouping
from mortplug._errors import InputError
from mortplug._files.interface import DataSource
from mortplug._fit.interface import Dynamics, Model, StoredModel, Weighting
from mortplug._plugins.chosen import Chosen
from mortplug._plugins.registry import GROUPS, Registry
from mortplug._projection.interface import Closure


@dataclass(frozen=True)
class Scenario:
    """Everything that decides a run. In `settings`, countries stand under their codes."""

    settings: Settings
    countries: Countries
    registry: Registry
    data: Chosen[DataSource]
    ungrouping: Chosen[Ungrouping]
    model: Chosen[Model | StoredModel]
    weighting: Chosen[Weighting]
    dynamics: Chosen[Dynamics]
    closure: Chosen[Closure]

    @property
    def config(self) -> dict[str, Any]:
        """The resolved config, with every option spelt out."""
        chosen = {group: getattr(self, group) for group in GROUPS}
        plugins = {group: {"name": c.name, **plain(c.plugin)} for group, c in chosen.items()}
        return {**plugins, **plain(self.settings)}

    @property
    def needs_pool(self) -> bool:
        return isinstance(self.model.plugin, Model) and self.model.plugin.needs_pool

    @property
    def pool(self) -> tuple[str, ...]:
        """The pool, or the country alone if the model has no use for one."""
        return self.settings.pool.countries if self.needs_pool else (self.settings.country,)

    def with_settings(self, **changes: Any) -> "Scenario":
        return replace(self, settings=replace(self.settings, **changes))


def assemble(
    config: Mapping[str, Any], registry: Registry, **given: Chosen[DataSource]
) -> Scenario:
    """Check a config and choose its plugins, other than those that are `given`."""
    settings = build(Settings, {k: v for k, v in config.items() if k not in GROUPS}, "")
    plugins: dict[str, Any] = {
        group: given.get(group) or _choose(config, group, registry) for group in GROUPS
    }
    countries = Countries(registry.countries(), settings.countries)
    pool = tuple(map(countries.code, settings.pool.countries))
    for code in pool:
        if pool.count(code) > 1:
            raise InputError(f"pool.countries has {code} twice. Give it once.")
        if parts := [part for part in countries.family([code])[1:] if part in pool]:
            raise InputError(f"pool.countries has {code} and its part {parts[0]}. Keep one.")
    settings = replace(
        settings,
        country=countries.code(settings.country),
        pool=Pool(pool),
        sexes=tuple(sorted(settings.sexes, reverse=True)),
    )
    return Scenario(settings, countries, registry, **plugins)


def _choose(config: Mapping[str, Any], group: str, registry: Registry) -> Chosen[Any]:
    options = config.get(group)
    if not isinstance(options, Mapping) or "name" not in options:
        raise InputError(f"The config chooses no {group}. Its YAML file needs a line `name: ...`.")
    rest = {key: value for key, value in options.items() if key != "name"}
    return registry.choose(group, str(options["name"]), rest)
