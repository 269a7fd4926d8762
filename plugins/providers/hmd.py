"""The Human Mortality Database: annual deaths and exposures by single age."""

import re
from dataclasses import dataclass
from typing import ClassVar

from mortplug.plugin import Provider, hookimpl

from ._mortality_org import MortalityOrg

_LAST_ROW = re.compile(rb"\s*\d{4}\s+110\+(\s+(\d+\.\d\d|\.)){3}")


@dataclass
class Hmd(MortalityOrg):
    """Deaths and exposures by single age from the Human Mortality Database. Needs a login."""

    public: ClassVar[bool] = False

    def files(self, code: str) -> dict[str, str]:
        return {
            f"{code}.{name}": f"/File/GetDocument/hmd.v6/{code}/STATS/{name}"
            for name in ("Deaths_1x1.txt", "Exposures_1x1.txt")
        }

    def is_whole(self, lines: list[bytes]) -> bool:
        return bool(_LAST_ROW.fullmatch(lines[-1]))


@hookimpl
def register_providers() -> dict[str, type[Provider]]:
    return {"hmd": Hmd}
