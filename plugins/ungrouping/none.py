"""No ungrouping."""

from collections.abc import Sequence
from dataclasses import dataclass

from mortplug.plugin import Panel, Population, Ungrouping, hookimpl


@dataclass(frozen=True)
class NoUngrouping(Ungrouping):
    """Use single-age data only. A year that comes only in buckets is then a missing year."""

    ungroups = False

    def ungroup(self, panel: Panel) -> Sequence[Population]:
        return panel.populations


@hookimpl
def register_ungroupings() -> dict[str, type[Ungrouping]]:
    return {"none": NoUngrouping}
