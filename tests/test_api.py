import logging
from pathlib import Path

import pandas as pd
import pytest
from hydra import compose, initialize_config_dir
from running import DEMO, demo_table, run

import mortplug


def test_it_leaves_the_process_as_it_was(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    root = logging.getLogger()
    before = (list(root.handlers), root.level)
    first, other, again = (
        run(f"model={m}", "simulation.paths=50") for m in ("li_lee", "lee_carter", "li_lee")
    )
    pd.testing.assert_frame_equal(first.life_expectancy, again.life_expectancy, check_exact=True)
    assert not first.life_expectancy.equals(other.life_expectancy)
    assert (root.handlers, root.level) == before
    assert (Path.cwd(), list(tmp_path.iterdir()), *capsys.readouterr()) == (tmp_path, [], "", "")


def test_it_works_inside_someone_elses_hydra_app(tmp_path):
    (tmp_path / "theirs.yaml").write_text("model: {layers: 3}")
    with initialize_config_dir(str(tmp_path), version_base="1.3"):
        assert run().config["model"] == {"name": "li_lee"}
        assert compose("theirs").model.layers == 3


def test_a_dataframe_gives_what_the_same_data_give_otherwise():
    direct = run("data.last_year=2021", "years.last=2020")
    table = demo_table()
    for given in (table, table.set_index(["country", "sex", "year", "age"])):
        result = run(*DEMO, data=given)
        pd.testing.assert_frame_equal(result.life_expectancy, direct.life_expectancy)
        assert list(result.record["inputs"]) == ["DataFrame"]


def test_warnings_reach_a_notebook():
    with pytest.warns(UserWarning, match="no effect"):
        mortplug.run("simulation.paths=0", "weighting.years=[2025]", "weighting.weight=0")


def test_a_saved_run_loads_whole_and_compares(tmp_path):
    one, other = run("simulation.paths=20"), run("simulation.paths=20", "weighting.weight=0")
    loaded = mortplug.load(one.save(tmp_path / "one", report=False))
    assert loaded.config == one.config
    assert loaded.tables.keys() == one.tables.keys()
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(loaded.tables[name], table, check_dtype=False, rtol=1e-12)
    comparison = mortplug.compare([tmp_path / "one", other], baseline=1)
    assert comparison.differences.to_dict("list") == {"weighting.weight": [1, 0]}
    assert (comparison.results.query("scenario == 1")["difference"] == 0).all()
    assert "period_0" in comparison.figures()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mortplug.run("experiment=paper"), "is a sweep"),
        (lambda: mortplug.run("data=demo", data=pd.DataFrame()), "not both"),
        (lambda: mortplug.compare([]), "no runs"),
        (lambda: mortplug.load("nowhere"), "not a run folder"),
    ],
)
def test_mistakes(call, message):
    with pytest.raises(mortplug.InputError, match=message):
        call()
