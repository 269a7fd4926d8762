"""The countries of the Human Mortality Database and Eurostat."""

from pathlib import Path

from mortplug.plugin import Country, hookimpl, read_countries


@hookimpl
def register_countries() -> dict[str, Country]:
    return read_countries(Path(__file__).with_name("countries.yaml"))
