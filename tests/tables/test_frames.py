"""Data frames from Python, R and Parquet give the network that they hold, or an error."""

import sys
from pathlib import Path

import networkx as nx
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from graphs import convert
from reading import described, read

import epitui

R = Path(__file__).parents[1] / "fixtures" / "r"
TABLES = [
    pd.DataFrame({"source": [*"aabcd"], "target": [*"bbcde"], "minutes": [1, 2, 3, 4, 5]}),
    pd.DataFrame({"x": [*"aabcd"], "y": [*"bbcde"], "minutes": [1, 2, 3, 4, 5]}),
    pd.DataFrame({"a": [1, 1, 2, 3, 4], "b": [2, 2, 3, 4, 5], "w": [1, 2, 3, 4, 5]}),
]
FORMS = {
    "size": lambda table, ends: table.groupby(ends).size(),
    "sum": lambda table, ends: table.groupby(ends).sum(),
    "agg": lambda table, ends: table.groupby(ends).agg(["sum", "mean"]),
    "sizes as a dict": lambda table, ends: table.groupby(ends).size().to_dict(),
    "source as index": lambda table, ends: table.set_index(ends[0]),
    "target as index": lambda table, ends: table.set_index(ends[1]),
    "series": lambda table, ends: table.set_index(ends[0])[ends[1]],
    "rows numbered": lambda table, ends: table.rename_axis("edge"),
    "rows named": lambda table, ends: table.set_axis([*"pqrst"]),
    "rows reordered": lambda table, ends: table.iloc[[4, 3, 2, 1]],
    "cross table": lambda table, ends: pd.crosstab(table[ends[0]], table[ends[1]]),
    "with totals": lambda table, ends: pd.crosstab(table[ends[0]], table[ends[1]], margins=True),
    "arrow": lambda table, ends: pa.table(table),
    "polars": lambda table, ends: pl.from_pandas(table).group_by(ends).len(),
    **{
        orient: lambda table, ends, orient=orient: table.to_dict(orient)
        for orient in ("dict", "list", "series", "split", "tight", "records", "index")
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_table_gives_its_links(form):
    for table in TABLES:
        ends = list(table.columns[:2])
        expected = described(convert(nx.from_pandas_edgelist(table, *ends)))
        data = FORMS[form](table, ends)
        if "source" not in ends and form in ("agg", "rows numbered", "rows named"):
            with pytest.raises(epitui.InputError, match="ambiguous which columns"):
                convert(data)
            assert described(convert(data, columns=tuple(ends))) == expected
        else:
            assert described(convert(data)) == expected


def test_the_sizes_of_groups_are_weights_and_numbers_count_columns_after_the_index():
    sizes = convert(TABLES[0].groupby(["source", "target"]).size(), weight="auto", directed=True)
    assert sizes.arcs.weights.tolist() == [2, 1, 1, 1]
    numbered = convert(TABLES[0].rename_axis("edge"), columns=("1", "2"))
    assert described(numbered) == "a-b b-c c-d d-e"


@pytest.mark.parametrize(
    "graph",
    [nx.karate_club_graph(), nx.path_graph(3), nx.path_graph("abc")],
)
@pytest.mark.parametrize(
    "form",
    [
        lambda m: m,
        pd.DataFrame.stack,
        pd.DataFrame.to_dict,
        pd.DataFrame.reset_index,
        lambda m: m.iloc[::-1] > 0,
    ],
)
def test_an_adjacency_table_gives_its_graph(graph, form):
    matrix = nx.to_pandas_adjacency(graph)
    assert described(convert(form(matrix))) == described(convert(graph))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (TABLES[0].groupby("source"), "grouping"),
        (TABLES[0].groupby("source")["target"].apply(list), "explode"),
        (nx.to_dict_of_lists(nx.cycle_graph(5)), "networkx.Graph"),
        (nx.to_dict_of_dicts(nx.path_graph(3)), "networkx.Graph"),
        (pd.Series([3, 1, 2]), "two columns"),
    ],
)
def test_what_is_no_table_of_links_says_what_to_do(data, cause):
    with pytest.raises(epitui.InputError, match=cause):
        epitui.run("network.summary", network={"data": data})


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("cases.rds", "a-b a-c b-d"),
        ("timed.rds", "Zoë-b b-c c-d"),
        ("outbreak.rda", "a-b b-c c-d"),
        ("matrix.rds", "1-2 2-3"),
        ("pairs.rds", "a-b b-c"),
        ("table.rds", "a-b b-c b-d"),
    ],
)
def test_what_r_saves_is_read(name, expected):
    assert described(read(None, R / name)) == expected


def test_rs_dates_lengths_and_further_tables_keep_their_meaning():
    assert read(None, R / "timed.rds", time="start", duration="length").timeline.span == 0.25
    one_day = {"contact_length": 1, "time_unit": "day"}
    assert read(None, R / "cases.rds", time="onset", **one_day).timeline.span == 8
    grouped = read(None, R / "outbreak.rda", groups=str(R / "outbreak.rda"))
    assert grouped.groups.of_node.tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize("write", [pl.DataFrame.write_parquet, pl.DataFrame.write_ipc])
def test_parquet_and_feather_keep_long_ids_and_zones(write):
    long = 2**60
    times = pl.Series(["2024-03-01T08:00+02:00", "2024-03-01T08:00+01:00"])
    columns = {
        "from": [long, None],
        "to": [long + 1, 7],
        "at": times.str.to_datetime("%Y-%m-%dT%H:%M%:z"),
    }
    write(pl.DataFrame(columns), "network")
    network = read(None, time="at", as_written=("rows",))
    assert described(network) == f"{long}-{long + 1} 7"
    assert network.timeline.span * 24 == pytest.approx(1)


def test_a_missing_library_gives_the_command_that_installs_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "rdata", None)
    with pytest.raises(epitui.InputError, match="`formats`: run `pip install rdata"):
        read(None, R / "cases.rds")


def test_a_saved_cross_table_need_not_be_square():
    graph = nx.relabel_nodes(nx.karate_club_graph(), "n{}".format)
    links = pd.DataFrame([sorted(link) for link in graph.edges])
    links = pd.concat([links, links[::2].rename(columns={0: 1, 1: 0})], ignore_index=True)
    table = pd.crosstab(links[0].rename("from"), links[1].rename("to"))
    assert table.shape[0] < 34
    assert described(read(table.to_csv())) == described(convert(graph))
