"""Weights, directions, times and groups, from every format that can hold them."""

import json
import math
from datetime import datetime, timedelta
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
import scipy
from graphs import convert
from hypothesis import given, settings
from hypothesis import strategies as st
from reading import read
from twins.contacts import static_weights, weight_at

import epitui
from epitui.networks.kinds.activity import Activity

NAMES = ["Ann", "Bo Wu", "Zoë", "d4", "E", "f,g"]
NODE = st.integers(0, len(NAMES) - 1)
WEIGHT = st.sampled_from([0.5, 1.0, 2.0, 7.0])
ARCS = st.dictionaries(
    st.tuples(NODE, NODE).filter(lambda arc: arc[0] != arc[1]), WEIGHT, min_size=1
)
TIMED = st.lists(
    st.tuples(NODE, NODE, WEIGHT, st.integers(0, 20), st.integers(1, 6)).filter(
        lambda row: row[0] != row[1]
    ),
    min_size=1,
    max_size=25,
)


def arcs_of(network):
    arcs = network.arcs
    weights = np.ones(len(arcs.targets)) if arcs.weights is None else arcs.weights
    ends = zip(arcs.sources(), arcs.targets, weights, strict=True)
    return {(network.label(a), network.label(b)): weight for a, b, weight in ends}


def graph_of(arcs):
    graph = nx.DiGraph()
    graph.add_nodes_from(NAMES)
    graph.add_weighted_edges_from((NAMES[a], NAMES[b], w) for (a, b), w in arcs.items())
    return graph


def frame_of(arcs):
    return nx.to_pandas_edgelist(graph_of(arcs))


def numbered(arcs, line):
    return "".join(line.format(a + 1, b + 1, w) + "\n" for (a, b), w in arcs.items())


def write_workbook(arcs, path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the survey"])
    sheet = book.create_sheet("links")
    for row in [["source", "target", "weight"], *frame_of(arcs).to_numpy().tolist()]:
        sheet.append(row)
    book.save(path)


def write_mtx(arcs, path):
    with path.open("wb") as file:
        scipy.io.mmwrite(file, nx.to_scipy_sparse_array(graph_of(arcs)), symmetry="general")


BY_NAME = {
    "csv": lambda arcs, path: frame_of(arcs).to_csv(path),
    "german csv": lambda arcs, path: frame_of(arcs).to_csv(path, sep=";", decimal=",", index=False),
    "tsv": lambda arcs, path: frame_of(arcs).to_csv(path, sep="\t", index=False),
    "workbook": write_workbook,
    "matrix": lambda arcs, path: nx.to_pandas_adjacency(graph_of(arcs)).to_csv(path),
    "gml": lambda arcs, path: nx.write_gml(graph_of(arcs), path),
    "graphml": lambda arcs, path: nx.write_graphml(graph_of(arcs), path),
    "gexf": lambda arcs, path: nx.write_gexf(graph_of(arcs), path),
    "pajek": lambda arcs, path: nx.write_pajek(graph_of(arcs), path),
    "node-link": lambda arcs, path: path.write_text(
        json.dumps(nx.node_link_data(graph_of(arcs), edges="edges"))
    ),
    "adjacency json": lambda arcs, path: path.write_text(
        json.dumps(nx.adjacency_data(graph_of(arcs)))
    ),
    "records": lambda arcs, path: frame_of(arcs).to_json(path, orient="records"),
}
BY_NUMBER = {
    "matrix market": write_mtx,
    "dimacs": lambda arcs, path: path.write_text(
        f"c a test\np sp 6 {len(arcs)}\n" + numbered(arcs, "a {} {} {}")
    ),
    "konect": lambda arcs, path: path.write_text(
        f"% asym posweighted\n% {len(arcs)} 6 6\n" + numbered(arcs, "{} {} {}")
    ),
    "networkx": lambda arcs, path: path.write_text(numbered(arcs, "{} {} {{'weight': {}}}")),
}


@pytest.mark.parametrize("form", [*BY_NAME, *BY_NUMBER])
@settings(max_examples=25)
@given(ARCS, st.booleans())
def test_random_contacts_come_back_from_every_format(form, arcs, directed):
    (BY_NAME | BY_NUMBER)[form](arcs, Path("network"))
    label = NAMES.__getitem__ if form in BY_NAME else lambda node: str(node + 1)
    rows = [(label(a), label(b), weight) for (a, b), weight in arcs.items()]
    assert arcs_of(read(None, weight="auto", directed=directed)) == static_weights(rows, directed)


@settings(max_examples=40)
@given(ARCS, st.sampled_from(["metis", "sif", "neighbors", "triangle"]))
def test_random_links_come_back_from_the_formats_without_direction(arcs, form):
    graph = nx.Graph([(a + 1, b + 1) for a, b in arcs])
    graph.add_nodes_from(range(1, 7))
    nodes = sorted(graph)
    lines = {
        "metis": [f"6 {len(graph.edges)}", *(" ".join(map(str, graph[n])) for n in nodes)],
        "sif": [" ".join(map(str, [n, "pp", *graph[n]] if graph[n] else [n])) for n in nodes],
        "neighbors": [" ".join(map(str, [n, *graph[n]])) for n in nodes],
        "triangle": [",1,2,3,4,5,6"]
        + [",".join(map(str, [n, *(int(m in graph[n]) for m in range(1, n + 1))])) for n in nodes],
    }[form]
    options = {"format": "neighbors"} if form == "neighbors" else {}
    network = read("\n".join(lines) + "\n", f"network.{form}", **options)
    assert network.nodes == 6
    assert set(arcs_of(network)) == {(str(a), str(b)) for a in graph for b in graph[a]}


def assert_holds(network, rows, directed, units_in_a_day):
    """Compare each arc's weight with the plain twin's, in the middle of each unit of time."""
    timeline = network.timeline
    origin = min(row[3] for row in rows)
    assert timeline.span == pytest.approx((max(row[4] for row in rows) - origin) / units_in_a_day)
    for arc, link, mean in zip(
        arcs_of(network), timeline.link_of_arc, timeline.mean_weights(), strict=True
    ):
        own = slice(timeline.indptr[link], timeline.indptr[link + 1])
        assert (timeline.ends[own][:-1] <= timeline.begins[own][1:]).all()
        expected = [weight_at(rows, arc, origin + step + 0.5, directed) for step in range(30)]
        for step, weight in enumerate(expected):
            now = (step + 0.5) / units_in_a_day
            is_open = (timeline.begins[own] <= now) & (now < timeline.ends[own])
            assert timeline.weights[own][is_open].sum() == weight
        assert mean * timeline.span == pytest.approx(sum(expected) / units_in_a_day)
        assert timeline.cumulative_weights[own][-1] == pytest.approx(sum(expected) / units_in_a_day)


def written(hours, style):
    return (
        hours
        if style is None
        else (datetime(2024, 2, 28, 9) + timedelta(hours=hours)).strftime(style)
    )


@settings(max_examples=150)
@given(
    TIMED,
    st.booleans(),
    st.sampled_from([None, "%Y-%m-%dT%H:%M:%S", "%d.%m.%Y %H:%M", "%b %d, %Y %I:%M %p"]),
    st.sampled_from(["end", "duration"]),
    st.sampled_from(["csv", "pandas", "polars"]),
)
def test_overlapping_contacts_take_the_larger_weight(contacts, directed, style, length, form):
    rows = [(NAMES[a], NAMES[b], w, t, t + d) for a, b, w, t, d in contacts]
    table = pd.DataFrame(
        [(a, b, w, written(t, style), written(e, style), e - t) for a, b, w, t, e in rows],
        columns=["from", "to", "w", "when", "end", "duration"],
    )
    options = {
        "weight": "w",
        "time": "when",
        "time_unit": "hour",
        "directed": directed,
        "as_written": ("weights",),
        length: length,
    }
    if form == "csv":
        network = read(table.to_csv(index=False), **options)
    else:
        network = convert(
            table if form == "pandas" else pl.DataFrame(table.to_dict("list")), **options
        )
    assert_holds(network, rows, directed, 24)


@settings(max_examples=20)
@given(TIMED)
def test_spells_of_gexf_are_contacts(contacts):
    rows = [(NAMES[a], NAMES[b], 1, t, t + d) for a, b, _, t, d in contacts]
    graph = nx.Graph()
    for a, b, _, begin, end in rows:
        graph.add_edge(a, b)
        graph[a][b].setdefault("spells", []).append((begin, end))
    nx.write_gexf(graph, "network")
    assert_holds(read(None, time="auto", time_unit="day"), rows, False, 1)


def test_a_contact_lasts_the_smallest_gap_and_counts_once():
    network = read("t,i,j\n100,a,b\n40,b,c\n60,a,b\n60,b,a\n", time="t", weight="count")
    assert network.timeline.span * 86400 == pytest.approx(80)
    assert arcs_of(network)["a", "b"] == 2
    assert "20 seconds long" in " ".join(network.notes)
    assert read(None, time="t", contact_length=50, time_unit="day").timeline.span == 110


def test_links_that_come_and_go_last_until_their_removal():
    text = "% sym dynamic\n1 2 +1 10\n2 3 +1 11\n2 1 -1 14\n1 2 +1 16\n1 3 +1 17\n1 3 -1 20\n"
    rows = [
        ("1", "2", 1, 10, 14),
        ("1", "2", 1, 16, 20),
        ("2", "3", 1, 11, 20),
        ("1", "3", 1, 17, 20),
    ]
    assert_holds(read(text, time="auto", time_unit="day"), rows, False, 1)
    assert set(arcs_of(read(text))) == {("1", "2"), ("2", "1"), ("2", "3"), ("3", "2")}


@pytest.mark.parametrize(
    ("first", "second", "hours"),
    [
        ("2024-03-01", "2024-03-03", 48),
        ("13/03/2024", "01/04/2024", 19 * 24),
        ("03/13/24", "04/01/24", 19 * 24),
        ("1 March 2024", "3rd Mar 2024", 48),
        ("01MAR2024", "02MAR2024", 24),
        ("2024-03-01T10:00:00+02:00", "2024-03-01T10:00:00Z", 2),
        ("12:30 AM", "1:30 PM", 13),
        ("2024-03-01\t23:00", "2024-03-02\t01:00", 2),
    ],
)
def test_dates_are_read_as_people_write_them(first, second, hours):
    network = read(f"a\tb\t{first}\nb\tc\t{second}\n", time="3")
    assert network.timeline.begins.max() * 24 == pytest.approx(hours)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("from,to,w\na,b,1\nb,c,-2\n", {"weight": "w"}, "line 3 has '-2'.*negative"),
        ("from,to,w\na,b,1\nb,c,\n", {"weight": "w"}, "line 3 has nothing"),
        ("from,to,w\na,b,inf\n", {"weight": "w"}, "line 2"),
        ("from,to,w\na,b,1\n", {"weight": "wieght"}, "unknown column 'wieght'"),
        ("from,to\na,b\n", {"weight": "auto"}, "no weights.*count"),
        ("from;to;w\na;b;1,234\n", {"weight": "w"}, "thousands or decimals"),
        ("from,to,t\na,b,1\nb,c,soon\n", {"time": "t"}, "line 3 has 'soon'"),
        ("from,to,t\na,b,2023-02-30\nb,c,2023-02-01\n", {"time": "t"}, "line 2"),
        ("from,to,t\na,b,01/02/24\nb,c,03/02/24\n", {"time": "t"}, "network.date_order=day-first"),
        ("from,to,t,e\na,b,5,4\n", {"time": "t", "end": "e", "time_unit": "day"}, "line 2.*before"),
        ("from,to\na,b\n", {"groups": "nowhere.csv"}, "no such file"),
    ],
)
def test_bad_values_are_refused_with_their_place(text, options, cause):
    with pytest.raises(epitui.InputError, match=cause):
        read(text, **options)


def test_a_weight_of_zero_is_no_link_and_a_column_may_be_called_count():
    network = read("from,to,count\na,b,0\nb,c,4\nc,b,1\n", weight="count")
    assert (network.nodes, arcs_of(network)) == (3, {("b", "c"): 5, ("c", "b"): 5})


def test_links_that_a_format_declares_two_way_stay_so_when_directed():
    text = "*Vertices 3\n*Arcs\n1 2 4\n*Edges\n2 3\n"
    expected = {("1", "2"): 4, ("2", "3"): 1, ("3", "2"): 1}
    assert arcs_of(read(text, directed=True, weight="auto")) == expected


def test_a_list_of_cases_goes_from_the_infector_and_has_groups_by_case():
    network = read("id,sex,infected_by\n7,f,\n8,m,7\n9,f,8\n", directed=True, groups="sex")
    assert set(arcs_of(network)) == {("7", "8"), ("8", "9")}
    assert groups_of(network) == {"7": "f", "8": "m", "9": "f"}


def groups_of(network):
    names = [*network.groups.names, None]
    return {network.label(node): names[group] for node, group in enumerate(network.groups.of_node)}


@pytest.mark.parametrize(
    "nodes",
    [
        "1\tx\n2\ty\n9\ty\n",
        "id,role,\n1,x,\n2,y,\n9,y,\n",
        "id,name,role\n1,A,x\n2.0,B,y\n9,C,y\n",
        ",team,person\n0,x,1\n1,y,2\n2,y,9\n",
    ],
)
def test_a_file_of_groups_adds_no_nodes_and_counts_those_without_a_match(nodes):
    Path("nodes.txt").write_text(nodes)
    network = read("1 2\n2 3\n", groups="nodes.txt")
    assert groups_of(network) == {"1": "x", "2": "y", "3": None}
    assert "Not in the network: 1 listed node. Without a group: 1" in " ".join(network.notes)


def test_groups_come_from_attributes_columns_and_dicts():
    graph = nx.path_graph("abc")
    expected = {"a": "x", "b": "x", "c": "y"}
    nx.set_node_attributes(graph, expected, "team")
    for write in (nx.write_gml, nx.write_graphml, nx.write_gexf):
        write(graph, "network")
        assert groups_of(read(None, groups="team")) == expected
    assert groups_of(read("20 a b x x\n40 b c x y\n", groups="4,5")) == expected
    mixing = epitui.run("network.summary", network={"data": graph, "groups": expected}).charts[0]
    assert mixing.x.names == ("x", "y")
    assert mixing.heat.values.tolist() == [[1, 0.5], [1, 0]]


def test_a_preset_records_its_file_of_groups(cli):
    Path("study").mkdir()
    Path("study/links.txt").write_text("1 2\n2 3\n")
    Path("study/nodes.txt").write_text("1 x\n2 x\n3 y\n")
    words = ["study/links.txt", "network.groups=study/nodes.txt"]
    assert "file of network.groups" in cli("run", *words, "--out", "study/nodes.txt").err
    cli("run", *words, "--out", "study/mine.toml")
    Path("study").rename("moved")
    assert "2 groups" in " ".join(epitui.run("moved/mine.toml").notes)
    Path("moved/nodes.txt").write_text("1 x\n2 x\n3 x\n")
    with pytest.warns(UserWarning, match="nodes.txt has changed"):
        assert "nodes.txt has changed" in epitui.run("moved/mine.toml").notes[0]
    Path("moved/nodes.txt").unlink()
    assert "has moved or is gone" in cli("run", "moved/mine.toml").err


def test_a_note_names_the_settings_for_what_was_not_read():
    notes = read("from,to,weight,date\na,b,2,2024-01-01\nb,c,1,2024-01-02\n").notes
    for setting in ("network.weight=weight", "network.directed=yes", "network.time=date"):
        assert setting in notes[-1]
    assert "may also" not in " ".join(read("1 2\n2 3\n").notes)


def test_the_papers_models_say_that_they_use_the_plain_graph():
    plain = epitui.run("sis.prevalence", network={"name": "karate"})
    weighted = epitui.run("sis.prevalence", network={"name": "karate", "weight": "auto"})
    assert weighted.summary == plain.summary
    assert "plain graph, without its weights" in " ".join(weighted.notes)


@pytest.mark.parametrize("nodes", [30, 400])
@pytest.mark.parametrize("form", [lambda graph: graph, nx.to_scipy_sparse_array])
def test_the_spectral_threshold_uses_weights_and_directions(nodes, form):
    graph = nx.gnm_random_graph(nodes, 2 * nodes, seed=1, directed=True)
    nx.set_edge_attributes(graph, {arc: 1e-6 * (1 + sum(arc) % 5) for arc in graph.edges}, "weight")
    matrix = nx.to_numpy_array(graph)
    for directed, expected in ((True, matrix), (False, matrix + matrix.T)):
        network = {"data": form(graph), "weight": "auto", "directed": directed}
        summary = epitui.run("network.summary", network=network).summary
        assert summary["spectral_threshold"] == pytest.approx(
            1 / np.linalg.eigvals(expected).real.max()
        )
        assert summary["total_weight"] == pytest.approx(matrix.sum())


def test_a_directed_tree_has_no_spectral_threshold():
    network = {"data": nx.gn_graph(300, seed=1), "directed": True}
    assert epitui.run("network.summary", network=network).summary["spectral_threshold"] is None


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame({"case": [1, 2, 3], "infector": [math.nan, 1, 2]}),
        pd.DataFrame({"case": [1, 2, 3], "infector": pd.array([None, 1, 2], "Int64")}),
        pl.DataFrame({"case": [1, 2, 3], "infector": [None, 1, 2]}).lazy(),
        {"case": [1, 2, 3], "infector": [None, 1, 2]},
    ],
)
def test_gaps_in_a_table_are_nobody(table):
    assert set(arcs_of(convert(table, directed=True))) == {("1", "2"), ("2", "3")}


def test_contacts_over_time_add_up_to_the_time_in_contact():
    table = pd.DataFrame(
        {"i": [1, 2], "j": [2, 3], "t": pd.to_datetime(["2024-01-01", "2024-01-04"])}
    )
    network = {"data": table, "time": "t", "contact_length": 1, "time_unit": "day"}
    result = epitui.run("network.summary", network=network)
    assert result.summary["span"] == 4
    pairs = result.charts[0].series[0].y
    assert (pairs[0], pairs[len(pairs) // 2], pairs.mean()) == pytest.approx((1, 0, 0.5), abs=1e-9)


def test_active_nodes_meet_m_others_at_the_rate_of_their_activity():
    source = Activity(nodes=2000, m=3, exponent=0, least_activity=0.2, steps=40, steps_a_day=4)
    timeline = source.network(seed=1).timeline
    contacts = (timeline.ends - timeline.begins).sum() * 4
    # Activities are uniform from 0.2 to 1, so their mean over 2,000 nodes is good to 0.9%.
    assert contacts == pytest.approx(2000 * 40 * 3 * 0.6, rel=0.04)
    assert timeline.span == 10
    assert Activity(nodes=4, m=3, least_activity=1, steps=1).network(seed=1).links == 6
