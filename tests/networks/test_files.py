"""Network files as people save them."""

import bz2
import gzip
import io
import json
import lzma
import random
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import networkx as nx
import pytest
import scipy
from hypothesis import given, settings
from hypothesis import strategies as st
from reading import described, read

import epitui
from epitui.errors import Stopped
from epitui.tables import unpack

REAL = Path(__file__).parents[3] / "shared" / "networks"
CASES = json.loads((REAL / "cases.json").read_text()) if REAL.is_dir() else []
PATH = "1-2 2-3 3-4"


@pytest.mark.parametrize("case", CASES, ids=[case["with"]["network.file"] for case in CASES])
def test_real_files_give_their_known_counts(case):
    path = REAL / case["with"]["network.file"]
    if "refuse" in case:
        with pytest.raises(epitui.InputError, match=case["refuse"]):
            epitui.run(path)
        return
    summary = epitui.run(path).summary
    assert all(low <= summary[name] <= high for name, (low, high) in case["expect"].items())


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("1 2\n2 3\n3 4", PATH),
        ("# a comment\r\n1\t2\r\n\r\n2\t3\r\n% another\r\n3\t4\r\n", PATH),
        ("1,2\r2,3\r3,4\r", PATH),
        ("1;2;0,5\n2;3;1,5\n;;\n3;4;2,5\n", PATH),
        ("1 2 0,5\n2 3 1,5\n3 4 2,5\n", PATH),
        ("1 2 {'a': 1, 'b': 2}\n2 3 {}\n3 4 {'a': 1, 'b': 2}\n", PATH),
        ('"1", "2"\n"2", "3"\n"3", "4"\n', PATH),
        ("SOURCE,Target,Weight\n1,2,0\n2,3,1\n3,4,1\n", "2-3 3-4 1"),
        ("Id,Type,Target,Source\n7,Directed,1,2\n8,Directed,2,3\n9,Directed,3,4\n", PATH),
        (",u,v\n0,1,2\n1,2,3\n2,3,4\n", PATH),
        (",0,1\n0,1,2\n1,2,3\n2,3,4\n", PATH),
        ('"from" "to"\n"1" 1 2\n"2" 2 3\n"3" 3 4\n', PATH),
        ('"from" "to"\n"2" "a" "b"\n"5" "b" "c"\n"7" "c" "a"\n', "a-b a-c b-c"),
        ("   source  target\n0  1  2\n1  2  3\n2  3  4\n", PATH),
        ("source target\n7 8 55\n8 9 66\n", "7-8 8-9"),
        ("0,1\na,b\nb,c\n", "a-b b-c"),
        ("0,1,w\na,b,2\nb,c,3\n", "a-b b-c"),
        ("infector,infectee\nA,B\nB,C\nD,E\n", "A-B B-C D-E"),
        ("participant_id,age,contact_id\n1,34,2\n2,51,3\n3,27,4\n", PATH),
        ("start,end,i,j\n0,20,1,2\n20,40,2,3\n40,60,3,4\n", PATH),
        ("from_id,from_name,to_id,to_name\n1,a,2,b\n2,b,3,c\n3,c,4,d\n", PATH),
        ("person1,person2,from,to\na,b,2020-01-01,2020-01-05\n", "a-b"),
        ("source,from,to\nsurvey,1,2\nsurvey,2,3\nsurvey,3,4\n", PATH),
        ("05-Jan-2020,a,b\n06-Jan-2020,c,d\n", "a-b c-d"),
        ("9:00 AM,a,b\n9:05 AM,c,d\n", "a-b c-d"),
        ("contact_id,person_a,person_b\n1,1,2\n2,2,3\n3,3,4\n", PATH),
        ("1 -> 2\n2 -> 3\n3 -> 4\n", PATH),
        ("c test\np edge 4 3\ne 1 2\ne 2 3\ne 3 4\n", PATH),
        ("ann,jaws,5\nbob,jaws,3\nbob,up,5\n", "ann-jaws bob-jaws bob-up"),
        ("# Nodes: 4 Edges: 6\n1 2\n2 3\n3 4\n", PATH),
        ("Child1,Child2,a,b\n0,1,0,0\n1,0,0,0\n0,0,0,1\n0,0,1,0\n", "Child1-Child2 a-b"),
        (",a,b,c\na,,x,\nb,x,,\nc,,,\n", "a-b c"),
        ("*Partition p\n*Vertices 2\n1\n2\n*Network n\n*Vertices 2\n*Edges\n1 2\n", "1-2"),
        ("x y\n1 2\n2 3\n3 4\n", PATH),
        ("sep=;\nfrom;to\n1;2\n2;3\n3;4\n", PATH),
        ("Contacts on ward 3, March\n\nfrom,to\n1,2\n2,3\n3,4\n", PATH),
        ("My network,,\n1,2,7\n2,3,7\n3,4,7\n", PATH),
        ("Friends in my class\n1 2\n2 3\n3 4\n", PATH),
        ("3\n1 2\n2 3\n3 4\n", PATH),
        ("4 5\n1 2\n2 3\n3 4\n1 3\n1 4\n", "1-2 1-3 1-4 2-3 3-4"),
        ("5 5 3\n1 2\n2 3\n3 4\n", f"{PATH} 5"),
        ("% sym unweighted\n% 3 5 5\n1 2\n2 3\n3 4\n", f"{PATH} 5"),
        ("% bip unweighted\n1 1\n1 2\n", "L1-R1 L1-R2"),
        ("20 1 2\n40 2 3\n40 3 4\n60 1 2\n", PATH),
        ("1 2 20\n2 3 40\n3 4 40\n1 2 60\n", PATH),
        ("t,i,j\n1,1,2\n2,2,3\n3,3,4\n", PATH),
        ("# time source target\n1 1 2\n2 2 3\n3 3 4\n", PATH),
        ("2020-01-01 10:00 1 2\n2020-01-01 10:05 2 3\n2020-01-02 09:00 3 4\n", PATH),
        (",A,X1,C.D\na,0,1,0\n1,1,0,0\nc d,0,0,0\n", "1-a c d"),
        ("20 a b\n40 b c\n", "a-b b-c"),
        ("10 500\n500 x\n", "10-500 500-x"),
        ("01,1\nNone,N/A\n", "01-1"),
        ("a b\n", "a-b"),
        ("a b\nc d\n", "a-b c-d"),
        ("a a\nb c\n", "b-c a"),
        (
            "New York,Los Angeles\nLos Angeles,San Jose\n",
            "Los Angeles-New York Los Angeles-San Jose",
        ),
        ('"Doe, J.","Roe, R."\n"Roe, R.",Poe\n', "Doe, J.-Roe, R. Poe-Roe, R."),
        ("Doe, J.\tRoe, R.\nRoe, R.\tPoe, E.\n", "Doe, J.-Roe, R. Poe, E.-Roe, R."),
        ("# tags\n#a #b\n#b #c\n", "#a-#b #b-#c"),
        ("0,1,0\n1,0,0\n0,0,0\n", "0-1 2"),
        ("0 2.5 0\n2.5 0 1\n0 1 0\n", "0-1 1-2"),
        (",a,b,c\na,0,1,0\nb,1,0,0\nc,0,0,0\n", "a-b c"),
        ("name;a;b;c\nc;;;\na;;1;\nb;1;;\n", "a-b c"),
        ('"a" "b" "c"\n"a" 0 1 0\n"b" 1 0 0\n"c" 0 0 0\n', "a-b c"),
        ("a,b,c\n0,1,0\n1,0,0\n0,0,0\n", "a-b c"),
        ("a,0,1,0\nb,1,0,0\nc,0,0,0\n", "a-b c"),
        (",0,1,2\n0,0.0,1.0,0.0\n1,1.0,0.0,0.0\n2,0.0,0.0,0.0\n", "0-1 2"),
        (",a,b\na,0,1\nb,1,0\n", "a-b"),
        (
            "%%MatrixMarket matrix coordinate real general\n%\n5 5 3\n1 2 .5\n2 3 1\n3 4 1\n",
            f"{PATH} 5",
        ),
        ("%%MatrixMarket matrix array real symmetric\n3 3\n0\n1\n0\n0\n0\n0\n", "1-2 3"),
        ('*Network n\n*Vertices 3\n1 "a b" 0.1 0.2\n2 c\n*Arcs\n1 2 1\n*Edges\n', "a b-c 3"),
        ("*vertices 4\n*edgeslist\n2 1 3\n4 3\n", PATH),
        ("*Vertices 3\n*Matrix\n0 1 0\n0 0 0\n0 0 0\n", "1-2 3"),
        (
            'graph [ node [ id 1 label "a&amp;b" ] node [ id 2 ]'
            " edge [ source 1 target 2 ] edge [ source 1 target 2 ] ]",
            "2-a&b",
        ),
    ],
)
def test_layouts_are_recognized(content, expected):
    assert described(read(content)) == expected


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_pajek])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_what_networkx_writes_is_read_with_its_labels_and_isolated_nodes(write, encoding):
    graph = nx.DiGraph([("Zoë", "a b"), ("a b", "Zoë"), ("01", "1")])
    graph.add_node("None")
    write(graph, "written")
    assert described(read(Path("written").read_text().encode(encoding))) == "01-1 Zoë-a b None"


def test_networkx_lists_of_neighbors_are_known_by_their_heading():
    nx.write_adjlist(nx.path_graph([1, 2, 3, 4]), "plain")
    assert described(read(Path("plain").read_bytes())) == PATH
    nx.write_multiline_adjlist(KARATE, "multiline")
    with pytest.raises(epitui.InputError, match="multiline"):
        read(Path("multiline").read_bytes())


@pytest.mark.parametrize("text", ["# a\nb 1\nc 2.5\n# b\nc 1\n", "# 1\n2\n3\n# 2\n3\n"])
def test_lgl_is_not_taken_for_an_edge_list(text):
    with pytest.raises(epitui.InputError, match="LGL"):
        read(text)


@pytest.mark.parametrize("text", ["# 1\n1 2\n# 2\n2 3\n3 4\n", "# May\n1 2\n# June\n2 3\n3 4\n"])
def test_comments_of_one_word_are_not_taken_for_lgl(text):
    assert described(read(text)) == PATH


def test_labels_that_differ_only_by_a_decimal_point_are_asked_about():
    with pytest.raises(epitui.InputError, match=r"'2\.0' and '2' differ only in spelling"):
        read("from,to\n1.5,2.0\n2,3.1\n")


def test_what_scipy_writes_is_read():
    matrix = nx.to_scipy_sparse_array(nx.path_graph(4))
    for form in (matrix, matrix.toarray()):
        scipy.io.mmwrite("matrix.mtx", form)
        assert described(read(Path("matrix.mtx").read_bytes())) == PATH


def zipped(members):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def tarred(content):
    with tarfile.open(fileobj=(out := io.BytesIO()), mode="w:bz2") as bundle:
        for name in ("net/README.net", "net/out.net"):
            (member := tarfile.TarInfo(name)).size = len(content)
            bundle.addfile(member, io.BytesIO(content))
    return out.getvalue()


PACKINGS = [
    gzip.compress,
    bz2.compress,
    lzma.compress,
    tarred,
    lambda data: zipped({"readme.html": "hello", "__MACOSX/._a": "", "a.edges": data}),
]


@pytest.mark.parametrize("pack", [bytes, *PACKINGS])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_packing_and_encoding_change_nothing(pack, encoding):
    assert described(read(pack("from,to\r\nZoë,Åsa\r\n".encode(encoding)))) == "Zoë-Åsa"


def test_the_notes_say_what_was_read_and_dropped():
    notes = " ".join(read("Title\nfrom,to\né,b\nb,é\nb,b\n".encode("cp1252")).notes)
    for said in (
        "'from' and 'to'",
        "2 nodes and 1 link",
        "1 loop",
        "1 repeated",
        "Windows-1252",
        "'Title'",
    ):
        assert said in notes


KARATE = nx.karate_club_graph()
DENSE = "5,2,1,1,3\n2,4,3,1,1\n1,2,6,2,1\n1,1,4,3,2\n2,1,1,1,7\n"
STEPS = "".join(f"{t // 2} {t * 7 % 10} {(t * 7 + 1 + t % 4) % 10}\n" for t in range(40))


@pytest.mark.parametrize(
    ("content", "parameter", "hints", "nodes"),
    [
        ("who,whom\na,b\nb,c\nc,a\n", "header", {"header": "yes"}, 3),
        ("who,whom\nP1,P2\nP2,P3\nP4,P5\n", "header", {"header": "yes"}, 5),
        ("My contacts,2020\nA,B\np1,p2\np2,p3\np3,p1\n", "header", {"header": "yes"}, 3),
        ("21 a b\n40 c d\n", "columns", {"columns": ("2", "3")}, 4),
        ("a\tpp\tb\nb\tpd\tc\nc\tpp\ta\n", "columns=1,3", {"columns": ("1", "3")}, 3),
        ("user,age,sex,friend\n1,30,f,9\n2,40,m,8\n", "columns", {"columns": ("1", "4")}, 4),
        ("11,f,30,\n12,m,41,11\n13,f,25,11\n", "columns=1,4", {"columns": ("4", "1")}, 3),
        (DENSE, "format", {"format": "matrix"}, 5),
        ("\n".join(nx.generate_adjlist(KARATE)), "format", {"format": "neighbors"}, 34),
        (STEPS, "columns", {"columns": ("2", "3")}, 10),
        ("0 1 5\n2 0 3\n1 2 0\n", "format", {"format": "matrix"}, 3),
        ("a b c d\nb c d\nc d\ne a\n", "format", {"format": "neighbors"}, 5),
    ],
)
def test_an_ambiguous_file_names_the_parameter_that_settles_it(content, parameter, hints, nodes):
    with pytest.raises(epitui.InputError, match=f"network.{parameter}"):
        read(content)
    assert read(content, **hints).nodes == nodes


BOMB = '<!DOCTYPE g [<!ENTITY a "a"><!ENTITY b "&a;&a;">]><graphml>&b;</graphml>'


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("# nothing\n", "only comments"),
        ("source,target\n", "no links"),
        ("1 2\n2 3\n7\n3 4\n", "line 3"),
        ("a,b\nb\nb,c\n", "line 2"),
        ('a,b\n"b,c\nc,d\n', "line 2"),
        ("from,to\na,b\nDoe, J.,b\n", "line 3"),
        ("1 2 5\n2 3 5\n3 4 5\n4 5 5\n5 6", "line 5"),
        (b"1 2\n2 3\n\0\0\0", "line 3"),
        ("0,1,0,0\n1,0,1,0\n0,1,0,1\n", "cut short"),
        ("0,1,0,0\n1,0,1,0\n0,1,0\n0,0,1,0\n", "cut short"),
        ("".join(f"{n},0,1,0,0,0,1,?\n" for n in "abcdef"), "ambiguous"),
        (",a,b,c,d\na,0,1,0,1\nb,1,0,1,0\nc,0,1,0,0\n", "cut short or not square"),
        ("# Nodes: 4 Edges: 5\n0\t1\n1\t2\n", "declares 5 links"),
        ("*Vertices 5\n*Edges\n1 2 1\n2 3 1\n3 4 1\n4 5 1\n1 3 ", "line 7 ends early"),
        ("[0, 0] [0, 1]\n[0, 1] [1, 1]\n[1, 1] [1, 0]\n", "ambiguous"),
        ("chart,series,x_name,y_name\na,b,c,d\n", "a result's table"),
        ("% sym\n% 9 4 4\n1 2\n", "cut short"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n", "cut short"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 1\n1 4\n", "Line 3"),
        ("%%MatrixMarket matrix coordinate pattern general\n99999999999 99999999999 1\n", "limit"),
        ("*Vertices 99999999999\n", "limit"),
        ("*Vertices 2\n*Edges\n1 2\n1 3\n", "line 4"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]", "undefined target 2"),
        ("graph [\nnode [ id 1 ]\nnode [ id", "cut short"),
        ("<graphml><graph>\n<node id='a'/>\n<node", "line 3"),
        ("<!DOCTYPE html><html></html>", "html"),
        (BOMB, "entit"),
        (zipped({"a.txt": "1 2", "b.txt": "1 2"}), "2 files"),
        ("Id,Label\n1,a\n2,b\n", "table of nodes"),
    ],
)
def test_a_damaged_file_is_an_error_with_its_place(content, cause):
    with pytest.raises(epitui.InputError, match=cause):
        read(content)


@pytest.mark.parametrize("pack", PACKINGS)
def test_an_archive_that_is_cut_short_or_too_large_is_refused(pack, monkeypatch):
    packed = pack("".join(f"{i} {i * i}\n" for i in range(3000)).encode())
    with pytest.raises(epitui.InputError, match=r"cut short|incomplete"):
        read(packed[: len(packed) // 2])
    monkeypatch.setattr(unpack, "MOST_BYTES", 20_000)
    with pytest.raises(epitui.InputError, match="limit"):
        read(packed)


LABELS = st.text(st.sampled_from("ab01 ,;é\"'=[]"), max_size=5).filter(str.strip).map(str.strip)


@given(st.lists(st.tuples(LABELS, LABELS), min_size=1, max_size=12), st.sampled_from(",;\t"))
def test_any_labels_survive_a_quoted_table(rows, separator):
    text = "".join(
        separator.join('"' + f.replace('"', '""') + '"' for f in row) + "\n" for row in rows
    )
    literal = {"missing": ("none",), "spellings": "different", "as_written": ("labels", "rows")}
    network = read(f"source{separator}target\n{text}", **literal)
    assert {frozenset(map(network.label, p)) for p in network.pairs()} == {
        frozenset(r) for r in rows if r[0] != r[1]
    }
    assert network.nodes == len({label for row in rows for label in row})


@pytest.mark.parametrize("extra", ["", " {weight}", " {weight} {time}"])
def test_random_numbered_edge_lists_are_never_misread(extra):
    rng = random.Random(1)
    for _ in range(120):
        size = rng.choice([4, 8, 30, 200])
        graph = nx.gnm_random_graph(size, rng.randint(2, 2 * size), seed=rng.randrange(10**6))
        rows = [
            f"{a} {b}" + extra.format(weight=rng.randint(1, 9), time=rng.randrange(10**9))
            for a, b in graph.edges
        ]
        try:
            network = read("\n".join(rows) + "\n")
        except epitui.InputError as error:
            assert "network." in str(error)
            # Among few nodes, a weight can pass for one.
            assert len(graph.edges) < 100 and (extra or len(graph.edges) < 4), rows
        else:
            assert {frozenset(int(network.label(n)) for n in p) for p in network.pairs()} == set(
                map(frozenset, graph.edges)
            ), rows


def test_a_large_file_still_finds_a_bad_line():
    rows = [f"{i} {i * 7 % 100_003}" for i in range(100_000)]
    assert read("\n".join(rows)).labels[:3].tolist() == [0, 1, 7]
    rows[77_776] = "5"
    with pytest.raises(epitui.InputError, match="line 77777"):
        read("\n".join(rows))


SAMPLES = [
    b"% bip dynamic\n% 3 4 4\n1 2 +1 5\n2 3 +1 6\n1 2 -1 7\n",
    b"case,sex,infector,date\n1,f,,2024-01-01\n2,m,1,2024-01-03\n3,f,NA,2024-01-03\nTotal,,,\n",
    b"c x\np edge 4 2\ne 1 2 5\ne 2 3 1\n",
    b"3 2 1\n2 5\n1 5 3 7\n2 7\n",
    b"a pp b c\nb pd c\nd\n",
    b",a,b,c,d\na\nb,1\nc,0,2\nd,0,0,1\n",
    b",x,y,z\np,1,0,0\nq,1,1,0\n",
    b"1 2 {'weight': 2}\n2 3 {}\n",
    b'{"nodes":[{"id":1},{"id":2}],"links":[{"source":1,"target":2,"weight":3,"start":1}]}',
    b"% sym\n% 3 4 4\n1 2 1\n2 3 1\n3 4 1\n",
    b'from,to\n"a",b\nb,c\n',
    b",a,b,c\na,0,1,0\nb,1,0,0\nc,0,0,0\n",
    b"%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n2 3\n",
    b"%%MatrixMarket matrix array real symmetric\n2 2\n0\n1\n0\n",
    b'*Vertices 3 1\n1 "a"\n*Edges\n1 2\n*Arcslist\n1 2 3\n*Matrix\n0 1\n',
    b'graph [\nnode [ id 1 label "a" ]\nnode [ id 2 ]\nedge [ source 1 target 2 ]\n]',
    b'<graphml><key id="n" attr.name="name"/><graph><node id="a"><data key="n">A</data></node>'
    b'<edge source="a" target="a"/></graph></graphml>',
]
OPTIONS = [{}, {}, {"weight": "auto", "directed": True}, {"time": "auto"}, {"groups": "2"}]
EDITS = st.tuples(
    st.integers(0, 150),
    st.integers(0, 8),
    st.binary(max_size=3) | st.sampled_from([b"\n", b" ", b",", b'"', b"9", b"-"]),
)


@settings(max_examples=300)
@given(st.sampled_from(SAMPLES), st.lists(EDITS, min_size=1, max_size=4), st.sampled_from(OPTIONS))
def test_a_mangled_file_is_a_network_or_one_clear_error(data, edits, options):
    for place, length, insert in edits:
        place %= len(data) + 1
        data = data[:place] + insert + data[place + length :]
    try:
        network = read(data, **options)
    except epitui.InputError as error:
        assert str(error).startswith("network: ")
    else:
        assert (network.matrix() != network.matrix().T).nnz == 0


def test_reading_a_large_file_reports_progress_and_stops(monkeypatch):
    def stop_among_the_rows(doing):
        if doing.startswith("reading rows") and "MB" in doing:
            raise Stopped

    monkeypatch.setattr("epitui.tables.delimited.checkpoint", stop_among_the_rows)
    with pytest.raises(Stopped):
        read("from,to\n" + "ann,bob\n" * 400_000)


def test_the_papers_screens_do_not_load_pandas():
    script = (
        "import sys, epitui, epitui.tui.app\n"
        "epitui.run('sis.prevalence', network={'name': 'karate'}, runs=1, steps=5)\n"
        "sys.exit('pandas' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
