"""Counts as people keep them."""

from contextlib import suppress
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from graphs import convert
from hypothesis import given, settings
from hypothesis import strategies as st

import epitui
from epitui.errors import InputError, Unsettled
from epitui.fitting.columns import as_text
from epitui.fitting.reading import read
from epitui.scenario.data import Data
from epitui.scenario.draws import to_draws
from epitui.tui.state.count_roles import CountRoles

NAN = np.nan


def counts_of(text, **options):
    Path("counts.csv").write_text(text, encoding="utf-8")
    return read(Data(file="counts.csv", **options))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("day,cases\n1,2\n2,0\n3,1\n", {}),
        ("cases,day\n1,3\n2,1\n0,2\n", {}),
        ("1 2\n2 0\n3 1\n", {}),
        ("cases\n2\n0\n1\n", {}),
        ("cases,deaths\n2,0\n0,3\n1,9\n", {"count": "cases"}),
        ("day,cases\nDay 1,2\nDay 2,0\nDay 3,1\n", {}),
        ("id,fecha,casos\n1,2025-03-01,2\n2,2025-03-02,0\n3,2025-03-03,1\n", {}),
        (",0\n2025-03-01,2\n2025-03-02,0\n2025-03-03,1\n", {}),
        ("year,month,day,n\n2025,2,27,2\n2025,2,28,0\n2025,3,1,1\n", {}),
        ("time,n\n1740787200,2\n1740873600,0\n1740960000,1\n", {}),
        ("time,n\n1740787200000,2\n1740873600000,0\n1740960000000,1\n", {}),
        ("day,n\n1,2\n2,0\n3,1\nTotal cases,3\n\nSource: the nurse\nUpdated:,4\n", {}),
        ("id,day\na,1\nb,1\nc,3\nTotal,3\n", {}),
        ("id,onset,n_contacts\na,2025-03-01,4\nb,2025-03-01,9\nc,2025-03-03,2\n", {}),
        ("name,dob,onset_day\na,2015-03-01,1\nb,2014-01-09,1\nc,2015-07-03,3\n", {}),
        ("row,case_id,day\n1,a,1\n2,a,1\n3,b,1\n4,b,1\n5,c,3\n6,c,3\n", {}),
        ("day,n\n1,3\n2,-1\n3,1\n", {}),
        ("day,cum_cases\n1,2\n2,2\n3,3\n", {}),
        ("day,group,n\n1,a,1\n1,b,1\n2,a,0\n2,b,0\n3,a,0\n3,b,1\n", {}),
        ("land,1/22/20,1/23/20,1/24/20\na,2,0,1\nb,7,7,7\n", {"where": 'land == "a"'}),
        ("id,onset\na,2025-03-01\nb,2025-03-01\nb,2025-03-01\nc,2025-03-03\n", {}),
        (
            "since,n\n1 days 00:00:00,2\n2 days 00:00:00,0\n3 days 00:00:00,1\n",
            {"time": "1", "count": "n"},
        ),
        (
            "onset\n13/03/2025\n13/03/2025\n15/03/2025\n16/03/2025\n",
            {"where": 'onset <= "2025-03-15"'},
        ),
        (",date,n\n0,2025-02-27,2\n1,2025-02-28,0\n2,2025-03-01,1\n", {}),
        (
            "Ward 3, influenza\n\nDatum;Fälle\n01.03.2025;1\n27.02.2025;2\n28.02.2025;0\nTotal;3\n",
            {},
        ),
        ("Date,Total\n15/03/2025,3\n14/03/2025,2\n13/03/2025,2\n", {"kind": "total"}),
        ("id,onset\n7,2025-03-01 23:00\n8,2025-03-03 01:00\n9,2025-03-01 08:00\n", {}),
        ("onset,age\n2025-03-01,30\n2025-03-03,8\n2025-03-01,41\n", {}),
        ("name,age,onset\na,7,1 Mar 2025\nb,9,3 Mar 2025\nc,9,1 Mar 2025\n", {}),
        ("id,day\nfirst,0\na,1\nb,1\nc,3\n", {"time": "day", "where": 'id != "first"'}),
        (
            "day,ward,n\n1,a,2\n1,b,9\n2,b,9\n2,a,0\n3,a,1\n",
            {"count": "n", "where": 'ward == "a"'},
        ),
    ],
)
def test_the_same_counts_read_alike_in_any_form(text, options):
    counts = counts_of(text, **options)
    assert counts.edges.tolist() == [0, 1, 2, 3]
    assert counts.values.tolist() == [2, 0, 1]


@pytest.mark.parametrize(
    ("text", "options", "edges", "values"),
    [
        ("day,n\n2,5\n4,\n5,1\n", {"gaps": "covered"}, [0, 2, 4, 5], [5, NAN, 1]),
        (
            "date,n\n2025-03-01,5\n2025-03-03,NA\n2025-03-04,1\n",
            {"gaps": "covered"},
            [0, 2, 3, 4],
            [5, NAN, 1],
        ),
        (
            "day,n,ok\n1,5,1\n2,0,0\n3,1,1\n",
            {"count": "n", "where": "ok"},
            [0, 1, 2, 3],
            [5, NAN, 1],
        ),
        ("day,n\n1,1\n2,30\n3,4\n4,6\n", {"kind": "total"}, [0, 1, 3, 4], [1, 3, 2]),
        ("day,n\n1,300\n2,310\n3,315\n", {"kind": "total"}, [0, 1, 2, 3], [NAN, 10, 5]),
        ('day,n\n1,"1,449"\n2,950\n', {}, [0, 1, 2], [1449, 950]),
        ("date,cum\n2025-03-01,2\n2025-03-02,3\n2025-03-05,9\n", {}, [0, 1, 2, 5], [2, 1, 6]),
        ("month,n\n2025-01,5\n2025-03,1\n", {"gaps": "zero"}, [0, 31, 59, 90], [5, 0, 1]),
        ("day,new_cases\n1,1\n2,4\n", {}, [0, 1, 2], [1, 4]),
        ("day,n\n1,5\n2,4\n3,\n4,7\n", {"kind": "total"}, [0, 1, 4], [5, 2]),
    ],
)
def test_gaps_are_unknown_and_each_row_covers_its_interval(text, options, edges, values):
    counts = counts_of(text, **options)
    assert counts.edges.tolist() == edges
    np.testing.assert_equal(counts.values, values)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("day,n\n2,5\n4,\n5,1\n", "set data.gaps=zero or"),
        ("day,n\n1,1\n2,4\n3,4\n", "may be totals; set data.kind=total or"),
        ("date,in_bed,out\n2025-03-01,3,0\n2025-03-02,1,1\n", "set data.count=in_bed or"),
        ("id,onset,death\na,2025-03-01,2025-03-09\n", "set data.time=onset or"),
        ("date,n\n01/02/2025,3\n01/03/2025,1\n", "data.date_order=day-first"),
        ("week,n\n51,3\n52,4\n1,1\n", "add their years"),
        ("date,n\nspring,3\nsummer,1\n", "line 2 has 'spring'"),
        ("day,n\n1,3\n2,-4\n", "takes back more cases"),
        ("id,onset\na,2025-03-01\nb,2025-03-02\na,2025-03-05\n", "line 4 has 'a'"),
        ("day,group,n\n1,old,2\n1,all,3\n2,old,1\n", "beside its parts"),
        ("date,age,y,x\n2025-03-01,a,4,u\n2025-03-01,b,2,v\n", "data.count=y or"),
        ("date,cases_7day_avg\n2025-03-01,4\n2025-03-02,2\n", "unclear which column"),
        ("day,ward,n\n1,a,4\n2,a,2\n2,a,2\n", "line 4 has '2' in column 'day', a second time"),
        ("day,age,n\n1,0-4,1\n1,0-17,3\n", "may not add up"),
        ("day,n\n30,3\n31,4\n1,1\n", "days start again"),
        ("year,week,n\n2024,51,3\n2024,52,4\n2024,1,1\n", "mend its year"),
        ("period,n\n202510,3\n202511,1\n", "may be a week or a month"),
        ("day,cum\n1,5\n2,8\n3,9\n4,1\n5,2\n6,4\n7,12\n", "fall too often"),
        ("date,n\n2025-03-01,3\n2025-03-02,1\n2052-03-03,2\n", "line 4 has '2052-03-03'"),
        ("day,n\n1,3\n2,0.5\n", "no whole number"),
        ("day,n\n1,3\n2,<5\n3,1\n", "line 3 has '<5'"),
        ("day,n\n1,3\n1,2\n", "a second time"),
        ("date,n\n2025-03-01,3\nlater,2\n2025-03-02,1\n", "which is no date"),
        ("date,n\n2025-03-01,3\n,2\n", "beside a count"),
        ("onset\n2025-03-01\n1925-03-02\n", "span 36,524 days"),
    ],
)
def test_what_is_unclear_or_wrong_gets_one_line(text, cause):
    with pytest.raises(InputError, match=cause):
        counts_of(text)


@pytest.mark.parametrize(
    "weeks",
    [
        ("2024-W52", "2025-W01", "2025-W02"),
        ("W52 2024", "W1 2025", "W2 2025"),
        ("52/2024", "1/2025", "2/2025"),
        ("2024 week 52", "2025_01", "2025-W02-1"),
        ("202452", "202501", "202502"),
        ("2024-12-23/2024-12-29", "2024-12-30/2025-01-05", "2025-01-06/2025-01-12"),
    ],
)
def test_weeks_are_dated_across_the_new_year(weeks):
    counts = counts_of("week,cases\n{},2\n{},5\n{},1\n".format(*weeks))
    assert (counts.edges.tolist(), counts.date_of(0)) == ([0, 7, 14, 21], "2024-12-23")


@pytest.mark.parametrize(
    ("text", "first_day"),
    [
        ("epiweek,n\n202452,3\n202501,1\n", "2024-12-22"),
        ("week,n\n2025-W53,3\n2026-W01,1\n", "2025-12-28"),  # only CDC has this week
        ("year,week,n\n2021,1,1\n2020,53,3\n", "2020-12-28"),
        ("semana,n\n2024-01,3\n2024-02,1\n", "2024-01-01"),
        ("week_ending,n\n2025-03-08,3\n2025-03-15,1\n", "2025-03-02"),
        ("week_ending,n\n45724,3\n45731,1\n", "2025-03-02"),
        ("W/E,n\n2025-03-08,3\n2025-03-15,1\n", "2025-03-02"),
        ("period_end,n\n2025-03-08,3\n2025-03-15,1\n", "2025-03-02"),
        ("Meldejahr,Meldewoche,Fälle\n2025,KW10,3\n2025,KW11,1\n", "2025-03-03"),
        ("ward,2025-W10,2025-W11,2025-W12,Total\na,3,1,,4\n", "2025-03-03"),
        ("id,week\na,2025-W10\nb,2025-W10\nc,2025-W10\nd,2025-W11\n", "2025-03-03"),
    ],
)
def test_weeks_as_they_are_published(text, first_day):
    counts = counts_of(text)
    assert (counts.edges[:3].tolist(), counts.values[:2].tolist()) == ([0, 7, 14], [3, 1])
    assert counts.date_of(0) == first_day


@pytest.mark.parametrize(
    ("times", "edges"),
    [
        (("Jan 2025", "February 2025", "2025M03"), [0, 31, 59, 90]),
        (("2025-01-31", "2025-02-28", "2025-03-31"), [0, 31, 59, 90]),
        (("2025Q1", "2025-Q2", "Q3 2025"), [0, 90, 181, 273]),
    ],
)
def test_months_and_quarters_have_their_lengths(times, edges):
    counts = counts_of("date,cases\n{},2\n{},5\n{},1\n".format(*times))
    assert (counts.edges.tolist(), counts.date_of(0)) == (edges, "2025-01-01")


def in_long_form(column, **series):
    rows = (f"{day},{label},{n}\n" for label, own in series.items() for day, n in enumerate(own))
    return f"day,{column},value\n{''.join(rows)}"


@pytest.mark.parametrize(
    ("text", "first_answer", "values"),
    [
        (in_long_form("metric", tests=[9, 8], cases=[3, 1]), 'metric == "cases"', [3, 1]),
        (in_long_form("place", a=[2, 0], b=[1, 1], World=[3, 1]), 'place == "World"', [3, 1]),
        (in_long_form("region", a=[2, 0], b=[1, 1], Peru=[3, 1]), 'region == "Peru"', [3, 1]),
        (in_long_form("sex", f=[2, 0], m=[1, 1], Total=[3, 1]), 'sex == "Total"', [3, 1]),
        ("id,day,status\na,1,confirmed\nb,1,Discarded\nc,2,\n", 'status != "Discarded"', [1, 1]),
        ("id,day,ill\na,1,yes\nb,,no\nc,2,yes\n", 'ill != "no"', [1, 1]),
        ("id,day\na,1\nb,NA\nc,2\nd,-\ne,2\n", 'day != "" and day != "-"', [1, 2]),
        ("day,total\n1,2\n2,9\n3,8\n4,12\n", "total", [2, 7, 3]),
        ("day,in_bed\n1,3\n2,8\n3,2\n", "current", [3, 8, 2]),
        ("day,a,b,Total\n1,2,1,3\n2,0,1,1\n", "Total", [3, 1]),
        ("day,case\n1,3\n2,8\n3,2\n", "case", [3, 8, 2]),
        ("day,n\n1,3\n3,8\n6,2\n", "zero", [3, 0, 8, 0, 0, 2]),
    ],
)
def test_a_question_offers_the_likeliest_setting_first_and_that_settles_it(
    text, first_answer, values
):
    with pytest.raises(Unsettled) as asked:
        counts_of(text)
    assert asked.value.values[0] == first_answer
    assert counts_of(text, **{asked.value.option: first_answer}).values.tolist() == values


@pytest.mark.parametrize(
    ("column", "series"),
    [
        ("age", {"0-17": [2, 0], "18-64": [3, 1], "65+": [1, 1]}),
        ("county", {"a": [5, 2], "b": [1, 0], "c": [0, 0]}),
    ],
)
def test_groups_add_up_though_one_is_always_the_largest(column, series):
    assert counts_of(in_long_form(column, **series)).values.tolist() == [6, 2]


def test_a_condition_that_takes_every_label_adds_rows_up():
    text = in_long_form("variant", alpha=[2, 0], delta=[1, 1])
    assert counts_of(text, where='variant != ""').values.tolist() == [3, 1]


DAYS = pd.date_range("2025-03-01", periods=3)


@pytest.mark.parametrize(
    "frame",
    [
        pd.Series([2.0, 0.0, 1.0], DAYS.tz_localize("Asia/Tokyo")),
        pd.DataFrame({"cases": [2, 0, 1], "ward": "a"}, DAYS),
        pd.DataFrame({"cases": [2, 0, 1], "ward": "a"}, DAYS.to_period()),
        pd.DataFrame({"age": [30, 8, 41], "sex": [*"ffm"]}, DAYS[[0, 0, 2]]),
    ],
)
def test_a_frame_may_have_its_dates_in_its_index(frame):
    counts = read(Data(file=as_text(frame, {}, convert(nx.path_graph(2)))))
    assert (counts.values.tolist(), counts.date_of(0)) == ([2, 0, 1], "2025-03-01")


def test_the_dialog_picks_one_series_and_keeps_it_when_another_column_is_picked():
    rows = [(day, land, metric) for day in (1, 2) for land in "ab" for metric in ("cases", "tests")]
    text = "".join(f"{day},{land},{metric},{9 - n}\n" for n, (day, land, metric) in enumerate(rows))
    roles = CountRoles(Data(file=f"day,region,metric,value\n{text}"))
    by_label = {label: (column, condition) for column, label, condition in roles.series()}
    for label in ("a", "cases", "b"):
        roles.pick(*by_label[label])
    assert roles.settings()["data.where"] == 'metric == "cases" and region == "b"'
    assert "10 new cases" in roles.reading()


def test_numbered_weeks_have_seven_days():
    Path("weeks.csv").write_text("week,n\n1,2\n2,1\n")
    assert read(Data(file="weeks.csv")).edges.tolist() == [0, 7, 14]


SAMPLES = [
    "day,cases\n1,2\n2,0\n3,1\n",
    "id,onset\na,2025-03-01\nb,13/03/2025\n",
    "week;n\n2025-W01;4\n",
]
PIECES = ["", *',;\n\t "-.:/0', "NA", "1e400", "nan", "Total", "9" * 30, "2025-02-30", "\0", "é"]


@settings(max_examples=300)
@given(st.sampled_from(SAMPLES), st.sampled_from([None, "new", "total", "current"]), st.data())
def test_damaged_counts_are_read_soundly_or_refused(text, kind, data):
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(text)))
        stop = start + data.draw(st.integers(0, 6))
        text = text[:start] + data.draw(st.sampled_from(PIECES)) + text[stop:]
    with suppress(InputError):
        to_draws(text + "\n", ["cases"])
    with suppress(InputError):
        counts = counts_of(text, kind=kind)
        assert (np.diff(counts.edges) > 0).all()
        assert len(counts.edges) == len(counts.values) + 1
        assert np.nanmin(counts.values) >= 0


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_python_takes_counts_as_records_but_not_as_bare_numbers():
    given = {"network": {"name": "karate"}, "runs": 1000}
    records = [{"day": 1, "cases": 3}, {"day": 2, "cases": 2}]
    fitted = epitui.run("network.fit", data=records, **given)
    assert list(fitted.tables["counts"]["count"][:2]) == [3, 2]
    with pytest.raises(InputError, match="needs a table with times"):
        epitui.run("network.fit", data=[2, 3], **given)


def test_the_dialog_shows_a_cumulative_column_as_totals_until_that_is_switched():
    roles = CountRoles(Data(file="day,cumulative_cases\n1,2\n2,5\n"))
    assert roles.kind == "total"
    roles.next_kind()
    assert roles.settings()["data.kind"] == "current"
