"""Files that are easily misread."""

import io
import json
import random
import re
import zipfile
from pathlib import Path

import networkx as nx
import openpyxl
import pytest
from reading import described, read

import epitui
from epitui.errors import Unsettled

AWKWARD = Path(__file__).parents[1] / "fixtures" / "awkward"
CASES = [
    case
    for name in ("cases.json", "tables.json", "rows.json")
    for case in json.loads((AWKWARD / name).read_text())
]


@pytest.mark.parametrize("case", CASES, ids=[" ".join(map(str, c["with"].values())) for c in CASES])
def test_each_is_read_rightly_or_refused_by_its_cause(case, cli):
    key = "network.file" if "network.file" in case["with"] else "immune_nodes"
    settings = case["with"] | {key: AWKWARD / case["with"][key]}
    done = cli("run", case["run"], *(f"{key}={value}" for key, value in settings.items()), "--json")
    if done.status or "expect" not in case:
        assert re.search(case["refuse"], done.err.replace(str(settings[key]), ""))
        return
    for name, (low, high) in case["expect"].items():
        assert low <= done.json["summary"][name] <= high
    assert re.search(case.get("note", ""), " ".join(done.json["notes"]))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        # Lists of cases
        ("case,age,source\nA1,30,NA\nA2,41,A1\n", "A1-A2"),
        ("id\tsex\tinfector\n1\tf\n2\tm\t1\n3\tf\t2\n", "1-2 2-3"),
        ("case_id,infector,source\na1,,\na2,a1,funeral\na3,a1,other\n", "a1-a2 a1-a3"),
        ("run,step,u,v,p\n1,0,5,6,0.3\n1,0,5,7,0.1\n1,1,7,8,0.9\n", "5-6 5-7 7-8"),
        ("case,age,infector\n,(years),\n1,30,\n2,41,1\n", "1-2"),
        # Nobody, and names that look like it
        ("from,to\n1,2\n2,\\N\n3,NULL\n4,1\n5,3\n", "1-2 1-4 3-5"),
        ('"from","to"\n"NA","ZA"\nNA,"BW"\n', "NA-ZA BW"),
        ("from,to\nNA,a\nNA,b\nNA,c\nx,a\n", "a-x b c"),
        ("a,b\nb,\nb,c\n", "a-b b-c"),
        # Numbers
        ("from,to\n1,2.0\n2,3.0\n3,\n", "1-2 2-3"),
        ("1.000000e+00 2.000000e+00\n2.000000e+00 1.000000e+01\n", "1-2 10-2"),
        ("from,to\n01,1.0\n1,2.0\n", "01-1 1-2"),
        # Matrices
        ("V1,V2,V3\n0,1,0\n1,0,1\n0,1,0\n", "V1-V2 V2-V3"),
        (',V1,V2,V3\n"a",0,1,0\n"b",1,0,0\n"c",0,0,0\n', "a-b c"),
        ("0\n1 0\n0 2 0\n0 0 1 0\n", "0-1 1-2 2-3"),
        ("a\nb,1\nc,0,2\nd,0,0,1\n", "a-b b-c c-d"),
        (",a,b,c\nb,1,,\nc,0,2,\nd,0,0,1\n", "a-b b-c c-d"),
        (",a,b,c,d\na,0,1,0,0\nb,0,2,0\nc,0,1\nd,0\n", "a-b b-c c-d"),
        ("name,x,y,z\np,1,0,0\nq,1,1,0\nr,0,0,1\n", "p-x q-x q-y r-z"),
        # Formats that declare things
        ("p tw 4 2\n1 2\n2 3\n", "1-2 2-3 4"),
        ("% c\n4 2 1\n2 5\n1 5 3 7\n2 7\n\n", "1-2 2-3 4"),
        ("a pp b c\nb pd c\nd\ne pp a b\ne pp c\n", "a-b a-c a-e b-c b-e c-e d"),
        ('*Vertices 3\n*Arcs :1 "likes"\n1 2\n*Arcs :2 "knows"\n2 3\n', "1-2 2-3"),
        ('{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": 1}]}', "a-b"),
        ('{"elements": {"edges": [{"data": {"source": "a", "target": "b"}}]}}', "a-b"),
        ("[[1, 2], [2, 3]]", "1-2 2-3"),
        ("a Ann Lee\nb Bo\nc\n#\na b knows well\n", "Ann Lee-Bo c"),
        ("1 2\n2 3\n3 1\n#\n1 3\n", "1-2 1-3 2-3"),
        ("# Nodes: 4 Edges: 1\n1\t2\n", "1-2 3 4"),
        ('{"title": "ward"}\n"from","to"\n"a","b"\n', "a-b"),
        ("[[draft]] contacts\n1 2\n2 3\n", "1-2 2-3"),
        ("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", "(0, 0)-(0, 1) (0, 1)-(1, 1)"),
        ("from,to\n('a', 1),('b', 2)\n", "('a', 1)-('b', 2)"),
        # Last rows
        ("t,i,j\n20,1,2\n40,2,3\n-1\n", "1-2 2-3"),
        ("1,2,5\n2,3,5\n-1,,\n", "1-2 2-3"),
        ("1 2\n2 3\nEND\n", "1-2 2-3"),
        ("1 2\n2 3\n-1 -1\n", "1-2 2-3"),
        ("from,to,n\na,b,2\nb,c,3\nAlle,,5\n", "a-b b-c"),
        ("from,to,n\na,b,2\nb,c,3\nd,,4\n", "a-b b-c d"),
        ("from,to,n\nBP,Shell,2\nShell,Eni,3\nTotal,BP,5\n", "BP-Shell BP-Total Eni-Shell"),
        # Spaces and many columns
        ("Ann\u00a0Lee Bo\nBo Cy\n", "Ann Lee-Bo Bo-Cy"),
        ("1\u00a02\n2\u00a03\n", "1-2 2-3"),
    ],
)
def test_others_of_each_kind(content, expected):
    assert described(read(content)) == expected


def test_the_user_says_what_means_nobody():
    text = "from,to\n1,2\nNA,3\n-1,2\n"
    assert described(read(text, missing=("none",))) == "-1-2 1-2 3-NA"
    assert described(read(text, missing=("-1",))) == "1-2 3"
    assert "nobody in 2 rows" in " ".join(read(text).notes)


def test_a_released_spelling_still_finds_its_node():
    network = read("from,to\n1,2.0\n2,3.0\n")
    assert network.find(["3.0"]).tolist() == network.find(["3"]).tolist()


@pytest.mark.parametrize("twin", ["ann", "Ann."])
def test_labels_that_look_alike_are_asked_about(twin):
    content = f"from,to\nAnn,Bo\nBo,{twin}\n"
    with pytest.raises(epitui.InputError, match=f"'Ann' and '{twin}' differ only in spelling"):
        read(content)
    assert [read(content, spellings=word).nodes for word in ("same", "different")] == [2, 3]


@pytest.mark.parametrize("columns", ["{time:.3f} {a} {b} {n}", "1 {step} {a} {b} {time:.2f}"])
def test_a_log_without_a_header_is_asked_about_with_its_nodes_offered_first(columns):
    rng = random.Random(1)
    for size in (30, 100, 1000):
        cases = rng.sample(range(3 * size), size)
        links = [(rng.choice(cases[:i]), cases[i]) for i in range(1, size)]
        rows = [
            columns.format(time=i / 7, step=i // 5, a=a, b=b, n=rng.randrange(4))
            for i, (a, b) in enumerate(links)
        ]
        with pytest.raises(Unsettled) as asked:
            read("\n".join(rows) + "\n")
        network = read(None, columns=tuple(asked.value.values[0].split(",")))
        found = {frozenset(int(network.label(node)) for node in pair) for pair in network.pairs()}
        assert found == set(map(frozenset, links))


def workbook(sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


def test_a_workbook_with_several_sheets_asks_which():
    content = workbook({"May": [[1, 2], [2, 3]], "June 2": [["#a", "b\nc"]]})
    with pytest.raises(epitui.InputError, match=r"sheet=May or network\.sheet='June 2'"):
        read(content)
    assert described(read(content, sheet="May")) == "1-2 2-3"
    assert described(read(content, sheet="June 2")) == "#a-b c"


def vast_workbook():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(out := io.BytesIO())
    return out.getvalue()


def document():
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr("[Content_Types].xml", "")
    return out.getvalue()


TORUS = nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 5, periodic=True), 1)
METIS = ["25 50", *(" ".join(map(str, TORUS[node])) for node in TORUS)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("digraph {\n a -> b\n}\n", "Graphviz"),
        ("DL N=3\nFORMAT = FULLMATRIX\nDATA:\n0 1 0\n1 0 1\n0 1 0\n", "UCINET"),
        ("nodedef>name VARCHAR\na\nedgedef>node1,node2\n", "GDF"),
        (b"\x89HDF\r\n", "HDF5"),
        (b"PAR1\x15\x04\0", "Parquet"),
        (b"X\n\0\0\0\x03\0", "R data"),
        (document(), "no workbook"),
        (vast_workbook(), "stray cell"),
        ('{"a": 1}', "no network"),
        ('{"nodes": [{"id": 1}], "links": [{"source": 1, "tar', "cut short"),
        ('{"nodes": [{"id": "a"}], "links": [{"source": "a", "target": "b"}]}', "not declared"),
        ("\n".join(METIS[:15]), "declares 50 links"),
        (",x,y,z,note\np,1,0,0,a\nq,1,1,0,b\nr,0,1,1,c\ns,0,0,1,d\n", "ambiguous"),
        ("Ann Lee Bo\nBo Cy\nCy Ann Lee\n", "ambiguous"),
        ("Ann Lee Bo Wu\nBo Wu Cy Ode\n", "ambiguous"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_what_is_not_read_is_refused_by_its_name(content, cause):
    with pytest.raises(epitui.InputError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (",A,B,C,All\nA,0,2,1,3\nB,2,0,0,2\nC,1,0,0,1\nAll,3,2,1,6\n", "A-B A-C"),
        ('"A" "B" "C" "Sum"\n"A" 0 2 1 3\n"B" 2 0 0 2\n"C" 1 0 0 1\n"Sum" 3 2 1 6\n', "A-B A-C"),
        (
            "Row Labels,A,B,C,Grand Total\nA,,2,1,3\nB,2,,,2\nC,1,,,1\nGrand Total,3,2,1,6",
            "A-B A-C",
        ),
        (",A,B,C\nA,0,2,1\nB,2,0,0\nC,1,0,0\nTotal,3,2,1\n", "A-B A-C"),
        (";A;B;C;Total\nA;0;0,5;1;1,5\nB;0,5;0;0;0,5\nC;1;0;0;1\n", "A-B A-C"),
        ("who,x,y,z,Total\nA,1,0,1,2\nB,0,1,0,1\nTotal,1,1,1,3\n", "A-x A-z B-y"),
        ("Visits,,\nwho,x,y,z,Sum\nA,1,0,1,2\nB,0,1,0,1\nSum,1,1,1,3\n,,,,\n", "A-x A-z B-y"),
    ],
)
def test_the_totals_of_a_matrix_are_no_node(content, expected):
    network = read(content)
    assert described(network) == expected
    assert any("as totals" in note for note in network.notes)


def test_a_node_called_all_stays_in_a_matrix_that_it_does_not_sum():
    assert described(read(",A,B,All\nA,0,1,0\nB,1,0,1\nAll,0,1,0\n")) == "A-B All-B"


@pytest.mark.parametrize(
    "content",
    [
        "at,sus,inf\n2,15,11\n3,17,15\n3,18,11\n",
        "id,who_infected\n15,11\n17,15\n18,11\n",
        "id,contracted_from\n15,11\n17,15\n18,11\n",
    ],
)
def test_infection_passes_from_the_infector_wherever_its_column_stands(content):
    network = read(content, directed=True)
    arcs = zip(network.arcs.sources(), network.arcs.targets, strict=True)
    found = {f"{network.label(source)}>{network.label(target)}" for source, target in arcs}
    assert found == {"11>15", "15>17", "11>18"}


def test_a_survey_of_each_persons_contacts_is_not_taken_for_an_edge_list():
    survey = "name,age,friend_1,friend_2\nA,30,B,C\nB,41,C,NA\nD,22,A,\n"
    with pytest.raises(epitui.InputError, match=r"network\.format=neighbors"):
        read(survey)
    assert described(read(survey, format="neighbors")) == "A-B A-C A-D B-C"
    assert described(read("who,c1\nA,B\n", format="neighbors", header="yes")) == "A-B"
    assert described(read(f"Wave 1\n{survey}", format="neighbors")) == "A-B A-C A-D B-C"
    peers = "x peer1 peer2\npeer1 peer2\n"
    assert described(read(peers, format="neighbors")) == "peer1-peer2 peer1-x peer2-x"
    assert described(read("id,partner1,partner2\n1,A,B\n2,B,C\n")) == "A-B B-C"


@pytest.mark.parametrize("mark", ["none", "community", "unknown", "?", "-1"])
def test_an_infector_who_is_plainly_nobody_is_no_node(mark):
    assert described(read(f"id,infector\n1,{mark}\n2,1\n3,{mark}\n")) == "1-2 3"


@pytest.mark.parametrize("mark", ["0", "999"])
def test_an_infector_who_may_be_nobody_is_asked_about(mark):
    content = f"id,infector\n1,{mark}\n2,1\n3,{mark}\n"
    with pytest.raises(epitui.InputError, match=f"set network.missing={mark} or"):
        read(content)
    assert described(read(content, missing=(mark,))) == "1-2 3"


def test_a_cell_with_several_infectors_is_not_a_further_person():
    with pytest.raises(epitui.InputError, match="'1, 2' names several"):
        read('id,infector\n1,\n2,1\n3,"1, 2"\n')


def test_people_and_their_households_are_numbered_apart():
    content = "person_id,household_id\n1,1\n2,1\n3,2\n"
    with pytest.raises(epitui.InputError, match="looks like a roster"):
        read(content)
    assert described(read(content, columns=("person_id", "household_id"))) == "L1-R1 L2-R1 L3-R2"


@pytest.mark.parametrize(
    "content",
    [
        "a b {'weight': 2, 't': 0}\nb a {'weight': 1, 't': 20}\nb c {'weight': 1, 't': 20}\n",
        "| from | to |\n|---|:-:|\n| a | b |\n| b | c |\n",
    ],
)
def test_the_trimmings_of_networkx_and_markdown_are_no_nodes(content):
    assert described(read(content)) == "a-b b-c"


@pytest.mark.parametrize(
    ("content", "options", "days"),
    [
        ("from,to,t\na,b,20240130\nb,c,20240131\nc,d,20240201\n", {"time_unit": "day"}, 3),
        ("from,to,t\na,b,0.1\nb,c,0.30000000000000004\nc,d,0.3\n", {"time_unit": "day"}, 0.4),
        (
            "from,to,t,end\na,b,2024-03-01 06:00,12:00\nb,c,2024-03-02 06:00,18:00\n",
            {"end": "end"},
            1.5,
        ),
        *(
            (
                "from,to,date,start,end\na,b,2024-03-01,06:00,12:00\nb,c,2024-03-02,06:00,18:00\n",
                {"time": time, "end": "end"},
                1.5,
            )
            for time in ("date", "start")
        ),
    ],
)
def test_the_span_is_that_of_the_calendar(content, options, days):
    assert read(content, **{"time": "t"} | options).timeline.span == pytest.approx(days)


def test_elapsed_hours_beyond_a_day_are_not_taken_for_a_date():
    content = "from,to,t,end\na,b,0:00,1:00\nb,c,30:00,36:00\n"
    assert read(content, time="t", end="end").timeline.span == pytest.approx(1.5)


@pytest.mark.parametrize("options", [{}, {"time": 1}])
def test_a_file_of_sensors_needs_no_columns_whether_or_not_its_times_are_read(options):
    Path("ward.dat").write_text("140 7 8 MED ADM\n160 7 9 MED MED\n500 9 8 MED ADM\n")
    found = epitui.run("network.summary", network={"file": "ward.dat"} | options).summary
    assert (found["nodes"], found["links"]) == (3, 3)
