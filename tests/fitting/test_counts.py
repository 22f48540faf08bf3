"""Counts as people keep them."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epitui
from epitui.errors import InputError
from epitui.fitting.reading import read
from epitui.scenario.data import Data
from epitui.scenario.draws import to_draws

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
        ("date,age,casos,x\n2025-03-01,a,4,u\n2025-03-01,b,2,v\n", "data.count=casos or"),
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
        ("id,week\na,2025-W10\nb,2025-W10\nc,2025-W10\nd,2025-W11\n", "2025-03-03"),
    ],
)
def test_weeks_as_they_are_published(text, first_day):
    counts = counts_of(text)
    assert (counts.edges.tolist(), counts.values.tolist()) == ([0, 7, 14], [3, 1])
    assert counts.date_of(0) == first_day


def test_months_have_their_lengths_and_numbered_weeks_have_seven_days():
    assert counts_of("month,n\n2025-01,2\n2025-02,5\n2025-03,1\n").edges[:3].tolist() == [0, 31, 59]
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
