"""`mortplug data`: stop after ungrouping, and write data.csv."""

from mortplug import _pipeline
from mortplug._cli.arguments import compose, config_parser
from mortplug._config.scenario import assemble
from mortplug._errors import InputError
from mortplug._notes import warn
from mortplug._plugins.registry import registry
from mortplug._report import terminal
from mortplug._runs.format import RECORD, write_tables
from mortplug._runs.replacing import replacing


def main(argv: list[str]) -> int:
    about = "Read, merge and ungroup the data, and write them to data.csv."
    config = compose(
        config_parser("mortplug data", about, sweeps=False).parse_intermixed_args(argv)
    )
    scenario, folder = assemble(config.single(), registry()), config.folder(sweep=False)
    if (folder / RECORD).exists():
        raise InputError(f"{folder} holds a run. Choose another folder with hydra.run.dir=DIR.")
    with _pipeline.running(scenario) as warnings:
        cells, sources = _pipeline.data(scenario)
    synthetic = scenario.data.plugin.synthetic
    with replacing(folder) as target:
        write_tables(target, {"data": cells, "sources": sources}, synthetic=synthetic)
    for warning in warnings:
        warn(warning)
    terminal.show_sources(sources, synthetic=synthetic)
    terminal.show_path("Data", folder / "data.csv")
    return 0
