"""Stochastic multi-population mortality projection.

This module is the API for notebooks. Plugin authors import from `mortplug.plugin` and
`mortplug.testing`. Everything else is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from mortplug._errors import InputError, PluginError

if TYPE_CHECKING:
    from mortplug._api import compare, load, run
    from mortplug._runs.comparison import Comparison
    from mortplug._runs.run import Run

__version__ = "1.0.0"
__all__ = ["Comparison", "InputError", "PluginError", "Run", "compare", "load", "run"]

# Imported on first use, so that `mortplug --help` does not wait for pandas and Hydra.
_LAZY = {
    "compare": "_api",
    "load": "_api",
    "run": "_api",
    "Comparison": "_runs.comparison",
    "Run": "_runs.run",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module 'mortplug' has no attribute {name!r}")
        return getattr(import_module(f"mortplug.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
