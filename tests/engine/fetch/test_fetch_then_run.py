import csv
import shlex
from pathlib import Path

import pytest

from mortplug._cli.main import main

QUICK = ["simulation.paths=0", "output.report=false", "hydra.run.dir=run"]


def run_printed_command(capsys, *keys):
    _, *arguments = shlex.split(capsys.readouterr().out.splitlines()[-1])
    assert main([*arguments, *keys, *QUICK]) == 0
    with Path("run/dynamics.csv").open(encoding="utf-8") as file:
        return {(row["sex"], row["parameter"]): float(row["value"]) for row in csv.DictReader(file)}


@pytest.mark.parametrize("providers", ["hmd,stmf,eurostat", "eurostat"])
def test_a_fetched_pool_gives_back_the_dynamics_that_made_it(capsys, providers):
    assert main(["fetch", "mes données, 2024", "--from", providers]) == 0
    dynamics = run_printed_command(capsys, "country=NLD")
    for sex in "MF":
        assert dynamics[sex, "phi"] == pytest.approx(0.6, abs=0.15)


@pytest.mark.parametrize("countries", ["NLD", "NO,BE,UK"])
def test_the_printed_command_needs_no_more_than_was_fetched(capsys, countries):
    assert main(["fetch", "--countries", countries]) == 0
    assert run_printed_command(capsys)["M", "theta"] < 0
