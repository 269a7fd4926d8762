"""The hooks. Each returns the plugin classes of one kind, by the name that a config gives them."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Protocol

import pluggy

if TYPE_CHECKING:
    from mortplug import plugin

hookspec = pluggy.HookspecMarker("mortplug")
hookimpl = pluggy.HookimplMarker("mortplug")


class Hooks(Protocol):
    @hookspec
    def register_data_sources(self) -> Mapping[str, "type[plugin.DataSource]"]:
        """Choices for `data=`."""

    @hookspec
    def register_readers(self) -> Mapping[str, "type[plugin.Reader]"]:
        """File formats."""

    @hookspec
    def register_providers(self) -> Mapping[str, "type[plugin.Provider]"]:
        """Places that `mortplug fetch` downloads from."""

    @hookspec
    def register_countries(self) -> Mapping[str, "plugin.Country"]:
        """Countries by their code."""

    @hookspec
    def register_ungroupings(self) -> Mapping[str, "type[plugin.Ungrouping]"]:
        """Choices for `ungrouping=`."""

    @hookspec
    def register_models(self) -> Mapping[str, "type[plugin.Model | plugin.StoredModel]"]:
        """Choices for `model=`."""

    @hookspec
    def register_weightings(self) -> Mapping[str, "type[plugin.Weighting]"]:
        """Choices for `weighting=`."""

    @hookspec
    def register_dynamics(self) -> Mapping[str, "type[plugin.Dynamics]"]:
        """Choices for `dynamics=`."""

    @hookspec
    def register_closures(self) -> Mapping[str, "type[plugin.Closure]"]:
        """Choices for `closure=`."""
