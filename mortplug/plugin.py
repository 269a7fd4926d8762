"""Everything that a plugin needs. The built-in plugins import nothing else from mortplug.

A plugin is a dataclass that derives from the class of its kind. Its fields are its options, and a
function marked with `hookimpl` registers it under a name.
"""

from mortplug._config.options import option
from mortplug._data.countries import Country, read_countries
from mortplug._data.interface import Buckets, Panel, Population, Ungrouping
from mortplug._data.observations import UNBOUNDED, UNKNOWN, Observations
from mortplug._errors import InputError, UnstableFitError
from mortplug._fetch.interface import Client, Provider
from mortplug._files.file import File, Hints
from mortplug._files.interface import DataSource, Files, Reader
from mortplug._files.sheet import Sheet
from mortplug._fit.interface import (
    Calibration,
    Dynamics,
    Fit,
    FitData,
    Model,
    Mortality,
    Overlay,
    PeriodEffect,
    Process,
    Stored,
    StoredModel,
    TimeSeries,
    Weighting,
    Weights,
)
from mortplug._notes import warn
from mortplug._plugins.hookspecs import hookimpl
from mortplug._projection.interface import Closure
from mortplug._types import LAST_AGE, OPEN_AGE, Floats, Ints

__all__ = [
    "LAST_AGE",
    "OPEN_AGE",
    "UNBOUNDED",
    "UNKNOWN",
    "Buckets",
    "Calibration",
    "Client",
    "Closure",
    "Country",
    "DataSource",
    "Dynamics",
    "File",
    "Files",
    "Fit",
    "FitData",
    "Floats",
    "Hints",
    "InputError",
    "Ints",
    "Model",
    "Mortality",
    "Observations",
    "Overlay",
    "Panel",
    "PeriodEffect",
    "Population",
    "Process",
    "Provider",
    "Reader",
    "Sheet",
    "Stored",
    "StoredModel",
    "TimeSeries",
    "Ungrouping",
    "UnstableFitError",
    "Weighting",
    "Weights",
    "hookimpl",
    "option",
    "read_countries",
    "warn",
]
