"""Files as people really have them."""

import pandas as pd
import pytest
from made_up_files import Read

from mortplug.plugin import UNBOUNDED, UNKNOWN


@pytest.fixture
def sample(real_data):
    def rows(name):
        return pd.concat(Read(real_data / "samples" / name).frames, ignore_index=True)

    return rows


def only(rows, column):
    (value,) = rows[column].unique()
    return value


def men(rows, year):
    rows = rows.query(f"sex == 'M' and year == {year} and 0 <= age_from <= 90")
    return rows.drop_duplicates("age_from").set_index("age_from")["value"].sort_index()


def test_hmd_under_a_wrong_name_and_without_a_title(sample):
    misnamed, untitled = sample("hmd/expBE_1x1.txt"), sample("hmd/GBR_NIR.Deaths_1x1.txt")
    assert (only(misnamed, "country"), only(misnamed, "measure")) == ("Poland", "exposure")
    assert (only(untitled, "country"), only(untitled, "measure")) == ("GBR_NIR", "deaths")


def test_hmd_as_pandas_reads_it(real_data):
    path = real_data / "current/BEL.Deaths_1x1.txt"
    table = pd.read_csv(path, sep=r"\s+", skiprows=2, na_values=".")
    (rows,) = Read(path).frames
    assert rows["value"].tolist() == [*table["Female"].dropna(), *table["Male"].dropna()]


def test_stmf_output(sample):
    rows = sample("stmf/USAstmfout.csv")
    weeks = rows[rows["week"] > 0].groupby("year")["week"]
    assert (weeks.nunique()[2025], weeks.min()[2015]) == (50, 2)
    assert set(rows.query("measure == 'exposure' and forecast")["year"]) == {2024, 2025}


def test_stmf_input(sample):
    assert only(sample("stmf/DEUTNPstmf.csv").query("age_from == 0"), "age_to") == 29
    assert set(
        sample("stmf/GBR_NIRstmf.csv").query("year == 2020 and age_from == 0")["age_to"]
    ) == {0, 4}
    unknown = sample("stmf/SWEstmf.csv").query(f"year == 2020 and week == {UNKNOWN} and sex != 'T'")
    assert unknown["value"].sum() == 2663


def test_eurostat_workbooks_agree_with_hmd(sample, real_data):
    deaths, exposure = (
        men(Read(real_data / f"current/DEUTNP.{name}_1x1.txt").frames[0], 2019)
        for name in ("Deaths", "Exposures")
    )
    assert men(sample("eurostat/DeathsGermany_Eurostat.xlsx"), 2019).equals(deaths)
    population = sample("eurostat/PopulationGermany_Eurostat.xlsx")
    mean = (men(population, 2019) + men(population, 2020)) / 2
    assert (mean - exposure).abs().sum() / exposure.sum() < 0.0034


def test_the_owners_sheets_are_not_counted(sample):
    poland = sample("eurostat/WeeklyDeaths_2023_Pl.xlsx")
    assert poland.query("sex == 'T' and age_to == 4")["value"].sum() == 1258
    dutch = sample("eurostat/demo_r_mwk_05_NL_resaved.xlsx")
    assert (only(dutch, "country"), only(dutch, "measure")) == ("NL", "deaths")
    assert dutch.query("sex == 'F' and year == 2000")["value"].sum() == 71486


def test_eurostat_text_files(sample):
    assert only(sample("eurostat/demo_r_mweek3_1_Data.csv"), "sex") == "T"
    population = sample("eurostat/demo_pjan_1_Data.csv")
    assert only(population, "measure") == "population"
    assert population.query("sex == 'T'")["value"].sum() == 444_802_830
    regions = sample("eurostat/demo_r_mwk2_05_ES_males_90.tsv")
    assert (only(regions, "age_from"), only(regions, "age_to")) == (90, UNBOUNDED)


def test_percentages_are_not_deaths(real_data):
    read = Read(real_data / "samples/eurostat/demo_mexrt_sdmx.csv")
    assert not read.blocks
    assert read.warned("'PC'")
