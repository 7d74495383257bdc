"""Publishers' layouts: small synthetic files, and the real ones where they are at hand."""

import pytest

from epimodel import cli, data
from epimodel.charts import Explorer, plot

JHU = """Province/State,Country/Region,Lat,Long,3/1/20,3/2/20,3/3/20
,US,40,-100,1,3,7
Alberta,Canada,53,-116,0,1,2
Quebec,Canada,52,-73,1,2,5
Bermuda,United Kingdom,32,-64,9,9,9
,United Kingdom,55,-3,1,3,7
,"Korea, South",35,127,1,3,7
,Georgia,42,43,1,3,7
"""
JHU_COUNTIES = """UID,iso2,Admin2,Province_State,Country_Region,Lat,Population,3/1/20,3/2/20,3/3/20
1,US,Kent,Delaware,US,39,180000,0,1,2
2,US,Sussex,Delaware,US,38,230000,1,2,5
"""


def table(header, row, *others):
    """Three days on which new deaths are 1, 2 and 4."""
    days = [(1, 1, 1), (2, 2, 3), (3, 4, 7)]
    lines = [
        form.format(d=d, new=new, total=total) for form in (row, *others) for d, new, total in days
    ]
    return "\n".join([header, *lines])


OWID = "iso_code,{},date,total_cases,new_cases,total_deaths,new_deaths,new_deaths_smoothed"
LAYOUTS = [
    *[(JHU, name) for name in ("US", "usa", "United States of America", "Canada", "UK")],
    (JHU, "South Korea"),
    (JHU, "Georgia"),
    (JHU_COUNTIES, "DE"),
    (JHU_COUNTIES, "USA"),
    (table("date,cases,deaths", "2020-03-0{d},{total}0,{total}"), None),
    (
        table(
            "date,state,fips,cases,deaths",
            "2020-03-0{d},Ohio,39,9,{total}",
            "2020-03-0{d},Iowa,19,9,0",
        ),
        "Ohio",
    ),
    *[
        (
            table(
                OWID.format(name),
                "ITA,Italy,2020-03-0{d},9,9,{total}.0,{new}.0,",
                "PER,Peru,2020-03-0{d},,,,,",
            ),
            "ITA",
        )
        for name in ("location", "country")
    ],
    (
        table(
            "Date_reported,Country_code,Country,WHO_region,New_deaths,Cumulative_deaths",
            "2020-03-0{d},TR,Türkiye,EURO,,{total}",
        ),
        "Turkey",
    ),
    (
        table(
            "\ufeffData Table\nDate generated: Fri Apr 08 2022\n"
            "State,Date,New Deaths,7-Day Moving Avg,Historic Deaths",
            "United States,Mar  {d} 2020,{new},9,0",
        ),
        "US",
    ),
    (table('"date","death","deathIncrease","states"', '"2020-03-0{d}",{total},{new},5{d}'), None),
    (
        table(
            "areaCode,areaName,areaType,date,cumDeaths28DaysByDeathDate",
            "K0,Wales,nation,2020-03-0{d},{total}",
        ),
        None,
    ),
    (
        table(
            "dateRep,day,month,year,cases,deaths,countriesAndTerritories",
            "0{d}/03/2020,{d},3,2020,9,{new},United_States_of_America",
        ),
        "USA",
    ),
]


@pytest.mark.parametrize(("text", "region"), LAYOUTS)
def test_layouts_need_no_options(read, text, region):
    series = read(text, region)
    assert series["daily_deaths"].tolist() == [1, 2, 4]
    assert series["cumulative_deaths"]["2020-03-03"] == 7
    assert series.notes[0].startswith("Layout: ")


def test_a_column_for_each_country(read):
    text = table("date,World,Peru,Chad", "2020-03-0{d},9{d},{total},")
    assert read(text, "Peru", "total_deaths.csv")["daily_deaths"].tolist() == [1, 2, 4]
    assert read(text, "Peru", "new_deaths.csv")["daily_deaths"].tolist() == [1, 3, 7]
    with pytest.raises(data.ReadError, match="--kind daily"):
        read(text, "Peru")


def test_three_columns_of_daily_numbers_are_not_the_new_york_times(read):
    rows = [f"2020-03-{d:02},{10 * n},{n}" for d, n in enumerate([5, 9, 2, 8, 3, 7, 1], 1)]
    assert read("\n".join(["date,cases,deaths", *rows]))["cumulative_deaths"].iloc[-1] == 35


@pytest.mark.parametrize(
    ("region", "name", "message"),
    [
        (None, "a.csv", "several regions: 'US', 'Canada'.*--region"),
        ("Canda", "a.csv", "Did you mean 'Canada'"),
        ("US", "time_series_covid19_confirmed_global.csv", "By its name"),
    ],
)
def test_the_wrong_region_or_file(read, region, name, message):
    with pytest.raises(data.ReadError, match=message):
        read(JHU, region, name)


@pytest.mark.parametrize(
    ("name", "region", "day", "total", "note"),
    [
        ("jhu_time_series_covid19_deaths_global", "US", "2021-02-15", 485_649, "Johns Hopkins"),
        ("jhu_time_series_covid19_deaths_global", "Canada", "2021-02-15", 21_325, "summed"),
        ("jhu_time_series_covid19_deaths_global", "UK", "2021-02-15", 143_102, "itself"),
        ("nyt_us", None, "2021-02-15", 486_148, "backlogs: 12,718 on 2022-11-11"),
        ("nyt_us-states", "New York", "2021-02-15", 45_552, "New York Times"),
        ("who_global_weekly", "Germany", "2021-02-14", 74_765, "Weekly"),
        ("owid_total_deaths_wide_sundays", "Sweden", "2021-02-14", 12_675, "Weekly"),
        ("owid_new_deaths_wide", "Germany", "2021-12-31", 117_692, "Weekly"),
        ("govuk_deaths_28day_by_death_date", None, "2021-02-15", 120_012, "GOV.UK"),
        ("ctp_national-history_2021-01-19", None, "2020-12-31", 336_802, "Tracking"),
        ("ctp_national-history_2021-03-07", None, "2020-12-31", 336_802, "Tracking"),
        ("ecdc_daily_2020-12-14", "Italy", "2020-12-14", 64_520, "-31 on 2020-06-25"),
        ("cdc_weekly_deaths_us", None, "2023-07-01", 1_136_452, "Weekly"),
        ("cdc_daily_death_trends_us", None, "2022-04-06", 964_922, '16,275 "historic"'),
    ],
)
def test_real_files(shared, read, name, region, day, total, note):
    series = read((shared / f"{name}.csv").read_bytes(), region)  # under a name that tells nothing
    assert series["cumulative_deaths"][day] == total
    assert note in " ".join(series.notes)


def test_the_command_prints_csv_and_notes_apart(tmp_path, capsys):
    (path := tmp_path / "jhu.csv").write_text(JHU)
    assert cli.main(["read", str(path), "--region", "Canada"]) == 0
    out, err = capsys.readouterr()
    assert (
        out
        == "date,daily_deaths,cumulative_deaths\n2020-03-01,1,1\n2020-03-02,2,3\n2020-03-03,4,7\n"
    )
    assert "2 parts were summed" in err
    assert cli.main(["read", str(tmp_path / "none.csv")]) == 1
    assert "'none.csv'. It cannot be opened" in capsys.readouterr().err


def test_a_series_overlays_charts_and_explorers(read):
    series = read(data.deaths("Ohio").iloc[:, :2].to_csv())
    expected = data.deaths("Ohio")["smoothed_deaths"].max()
    assert Explorer("nber/us", ["r0"], data=series)._view.panes[0].panel.data.max() == expected
    assert "Observed" in plot(data.deaths("US"), data=series).chart.to_json()
