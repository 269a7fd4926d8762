from dataclasses import replace

import pytest
from pytest import approx
from running import DEMO, demo_table, expectancy, run

import mortplug


@pytest.fixture(scope="module")
def base():
    return run()


def test_only_what_differs_is_shown(base):
    other = run("closure=coale_kisker", "simulation.threads=1", "output.figures=svg")
    comparison = mortplug.compare([base, other])
    assert {key.partition(".")[0] for key in comparison.differences} == {"closure"}
    assert list(comparison.differences["closure.span"]) == [11, None]
    assert comparison.labels == {0: "closure=kannisto", 1: "closure=coale_kisker"}


def test_other_files_and_versions_are_differences(base):
    table = demo_table()
    runs = [run(*DEMO, data=table), run(*DEMO, data=table.assign(deaths=table["deaths"] + 1))]
    assert list(mortplug.compare(runs).differences) == ["input files"]
    older = replace(base, record={**base.record, "versions": {"mortplug": "0.9"}})
    assert mortplug.compare([older, base]).labels[0] == "mortplug version=0.9"


def test_differences_between_countries_and_horizons(base):
    other = run("country=DUNMARK", "projection.last_year=2080", "sexes=[F]")
    results = mortplug.compare([base, other]).results.query("scenario == 1")
    row = results.query("kind == 'cohort' and age == 65 and year == 2030").iloc[0]
    ours, theirs = (
        expectancy(each, "cohort", "F", 65, 2030)["best_estimate"] for each in (other, base)
    )
    assert (row["difference"], row["difference_percent"]) == approx(
        (ours - theirs, 100 * (ours / theirs - 1))
    )
    assert results.query("year > 2070")["difference"].isna().all()


def test_a_baseline_that_does_not_exist(base):
    with pytest.raises(mortplug.InputError, match="a number from 0 to 0"):
        mortplug.compare([base], baseline=3)


def test_years_that_the_data_decided_are_a_difference(base):
    with pytest.warns(UserWarning, match="Annuities of 2020-2021 are not compared"):
        differences = mortplug.compare([base, run("ungrouping=none")]).differences
    assert list(differences["years used"]) == ["1988-2020", "1988-2019"]


def test_runs_from_folders_are_whole(base, tmp_path):
    assert (
        mortplug.compare(base.save(tmp_path, report=False)).runs[0].tables.keys()
        == base.tables.keys()
    )


def test_runs_that_differ_in_much_keep_short_labels(base):
    much = (
        "country=DUNMARK",
        "model=lee_miller",
        "ages.first=5",
        "annuity.deferral=5",
        "ungrouping=cohort",
    )
    labels = mortplug.compare([base, run(much), run(much, "simulation.seed=1")]).labels
    assert labels[2] == "country=DUNMARK, ungrouping=cohort, model=lee_miller, simulation.seed=1"
