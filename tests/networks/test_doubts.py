"""A reading that looks wrong is asked about or warned of, and a right one is left alone."""

import random
import re
from pathlib import Path

import networkx as nx
import pytest
from reading import described, read, warned

import epitui
from epitui.networks.files.options import Options
from epitui.networks.files.preview import preview

rng = random.Random(1)
PEOPLE = [(home, member) for home in range(1, 9) for member in range(1, 3 + home % 4)]
AT_HOME = [(a, b) for a in PEOPLE for b in PEOPLE if a < b and a[0] == b[0]]
ACROSS = [(a, b) for a, b in (rng.sample(PEOPLE, 2) for _ in range(120)) if a[0] != b[0]]


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]).strip() + "\n"


def first_advice(content, option, **options):
    with pytest.raises(epitui.InputError) as refusal:
        read(content, **options)
    return re.search(rf"network\.{option}=(\S+)", str(refusal.value))[1]


@pytest.mark.parametrize(
    ("header", "row", "pairs"),
    [
        ("h1,m1,h2,m2", lambda a, b: (*a, *b), AT_HOME),
        ("h1,m1,h2,m2,age1,age2", lambda a, b: (*a, *b, 9 * a[1], 9 * b[1]), ACROSS),
        ("", lambda a, b: (f"H{a[0]}", a[1], f"H{b[0]}", b[1]), AT_HOME),
        ("from_household,from_member,to_household,to_member", lambda a, b: (*a, *b), ACROSS),
        ("household_i,member_i,household_j,member_j", lambda a, b: (*a, *b), AT_HOME + ACROSS[:9]),
        ("hh_a,hh_b,person_a,person_b", lambda a, b: (a[0], b[0], a[1], b[1]), AT_HOME),
        ("household,person1,person2", lambda a, b: (*a, b[1]), AT_HOME),
    ],
)
def test_an_id_in_two_columns_is_asked_about_and_the_advice_reads_it(header, row, pairs):
    content = table(header, [row(a, b) for a, b in pairs])
    network = read(content, columns=tuple(first_advice(content, "columns").split(",")))
    expected = {frozenset(f"{home}+{member}" for home, member in pair) for pair in pairs}
    found = {frozenset(network.label(n).lstrip("H") for n in pair) for pair in network.pairs()}
    assert found == expected


def test_an_id_that_lacks_a_part_is_nobody_and_groups_join_by_both_parts():
    Path("people.csv").write_text("home,member,role\nP,1,adult\nP,2,child\nQ,1,adult\n")
    content = "h1,m1,h2,m2\nP,1,P,2.0\nQ,1,P,1\nQ,1,Q,NA\n"
    network = read(content, columns=("h1+m1", "h2+m2"), groups="people.csv")
    assert described(network) == "P+1-P+2 P+1-Q+1"
    assert network.groups.of_node.tolist() == [0, 1, 0]
    assert described(read("a+b,c\nx,y\n", columns=("a+b", "c"))) == "x-y"
    with pytest.raises(epitui.InputError, match="as many parts"):
        read(content, columns=("h1+m1", "m2"))


DIARY = [(person, nth) for person in range(1, 13) for nth in range(1, 2 + person % 5)]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("part_age,cnt_age", lambda person, nth: (20 + person, rng.randrange(80))),
        ("who,home,work", lambda person, nth: (person, *rng.sample(["Yes", "No"], 2))),
        ("participant_id,contact_no,age", lambda person, nth: (person, nth, rng.randrange(80))),
        ("respondentAge,contactAge,place", lambda person, nth: (person, nth * 7, "home")),
        ("part,indoors,touch", lambda person, nth: (100 + person, nth % 2, person % 2)),
    ],
)
def test_a_diary_is_no_network_unless_the_user_says_so(header, row):
    content = table(header, [row(*entry) for entry in DIARY])
    assert read(content, columns=tuple(first_advice(content, "columns").split(","))).links > 0


RING = [(200 + n, 200 + (n + 1) % 40) for n in range(40)]


@pytest.mark.parametrize("code", ["99", "999", "9998", "0"])
@pytest.mark.parametrize("both_ways", [False, True])
def test_a_code_for_someone_else_is_asked_about_and_the_advice_removes_it(code, both_ways):
    rows = [(a, code) for a, _ in RING[::3]] + ([(code, 201)] if both_ways else [])
    content = table("from,to", RING + rows)
    with pytest.raises(epitui.InputError, match=f"'{code}' stands in {len(rows)} of"):
        read(content)
    network = read(content, missing=(code,))
    assert (network.nodes, network.links, warned(network)) == (40, 40, "")


@pytest.mark.parametrize("code", ["-1", "?", "unknown", "Unknown ", "Someone else"])
def test_what_plainly_means_nobody_is_no_hub(code):
    network = read(table("from,to", RING + [(a, code) for a, _ in RING[::3]]))
    assert (network.nodes, network.links, warned(network)) == (40, 40, "")


def test_a_code_is_noticed_in_a_graph_format_too_and_reaches_python():
    nx.write_gml(nx.Graph(RING + [(a, -1) for a, _ in RING]), "ring.gml")
    with pytest.raises(epitui.InputError, match=r"network\.missing=-1"):
        epitui.run("ring.gml")


@pytest.mark.parametrize("header", ["", "from,to", "i,j"])
@pytest.mark.parametrize("first", [0, 1])
def test_ordinary_networks_raise_no_doubt(header, first):
    for seed in range(10):
        for graph in (nx.barabasi_albert_graph(150, 2, seed), nx.gnm_random_graph(110, 300, seed)):
            rows = [(a + first, b + first) for a, b in graph.edges]
            assert warned(read(table(header, rows))) == ""


@pytest.mark.parametrize(
    ("content", "finding"),
    [
        (table("entry,exit,cens", [(a, b, "died") for a, b in RING[::-1]]), "ambiguous"),
        (table("person,household", [(f"p{n}", f"h{n // 3}") for n in range(9)]), "roster"),
        (table("from,to,n", [(a, b, int(a == "y")) for a in "xyz" for b in "xyz"]), "rows with 0"),
        (table("nurse,colleague,0", [(f"n{a}", f"n{b}", 1) for a, b in RING]), "may be a header"),
        (table("from,to", [*RING, ("Completed by:", "Jo")]), "may be a remark"),
        ("case,contact\nAnn,Bo\n,Cy\n", "empty cell"),
        ('case,contact\nAnn,"Bo, Cy"\nBo,Cy\n', "may name several"),
        ("from,to,,from,to\na,b,,c,d\n", "ambiguous"),
        ("from,to\na,b\nb,#REF!\n", "#REF!"),
    ],
)
def test_an_odd_reading_is_asked_about(content, finding):
    with pytest.raises(epitui.InputError, match=finding):
        read(content)


VILLAGE = "".join(
    f"V{row},{20 + row},H{row // 3},{'' if row % 5 else 'c1'}\n" for row in range(1, 30)
)


def test_a_roster_whose_last_column_is_mostly_blank_keeps_its_header():
    with pytest.raises(epitui.InputError, match="places='HH No,School Class'"):
        read(f"Villager ID,Age (yrs),HH No,School Class\n{VILLAGE}")


def test_a_roster_without_a_header_keeps_the_people_above_its_first_full_row():
    assert read(VILLAGE, places=("3", "4")).nodes == 29


@pytest.mark.parametrize("first", ["age", "Age (yrs)", "School Class"])
def test_a_roster_finds_its_people_beyond_a_first_column_that_holds_none(first):
    roster = f"{first},Villager ID,household\n5,a,h1\n5,b,h2\n40,c,h1\n41,d,h2\n"
    assert described(read(roster, places=("household",))) == "a-c b-d"


def test_a_roster_that_names_nobody_can_still_be_previewed():
    Path("a.csv").write_text("a,5,h1,c1\nb,40,h1,NA\n,7,h2,c1cd,70,h2,\n")
    assert preview(Path("a.csv"), Options(places=("3", "4"))).links.table.width > 3


def test_a_stray_quote_in_gml_is_refused_in_one_line():
    with pytest.raises(epitui.InputError, match=r"^[^\n]*damaged[^\n]*$"):
        read('graph [\n node [\n id 0"\n label "a"\n ]\n]\n', "a.gml")


def test_unk_is_an_airport_among_airports():
    assert read("from,to\nANC,UNK\nUNK,OME\n").nodes == 3


VILLAGES = [(village, home, age) for village in "AB" for home in (1, 2, 3) for age in (30, 5)]


def test_households_that_are_numbered_anew_in_each_village_stay_apart():
    content = table("id,village,household,age", [(n, *row) for n, row in enumerate(VILLAGES)])
    assert first_advice(content, "places", places=("household",)) == "village+household"
    network = read(content, places=("village+household",))
    assert described(network) == "0-1 10-11 2-3 4-5 6-7 8-9"
    assert read(content, places=("household",), as_written=("labels",)).links == 18


@pytest.mark.parametrize("header", ["village,household,age", "Ort,household,age"])
def test_a_roster_without_ids_numbers_its_rows(header):
    places = (f"{header.split(',')[0]}+household",)
    options = {} if "village" in header else {"columns": ("rows",)}
    network = read(table(header, VILLAGES), places=places, **options)
    assert described(network) == "1-2 10-9 11-12 3-4 5-6 7-8"


def test_a_first_column_that_repeats_is_not_taken_for_people_unasked():
    with pytest.raises(epitui.InputError, match=r"network\.columns=rows"):
        read(table("Ort,household,age", VILLAGES), places=("household",))


def test_a_large_place_called_zero_is_asked_about_and_a_person_called_zero_stays():
    content = table("id,class", [(n, max(n - 6, 0) // 2) for n in range(12)])
    assert first_advice(content, "missing", places=("class",)) == "0"
    network = read(content, places=("class",), missing=("0",))
    assert (network.nodes, network.links) == (12, 2)
    assert read(content, places=("class",), missing=("none",)).links == 30
    even = table("id,class", [(n, n // 3) for n in range(12)])
    assert read(even, places=("class",)).links == 12


def pupils(code, classes=("1a", "1b", "2a"), others=12):
    """Three classes of three, which make 9 links, and others whose class is the code."""
    return table("id,class", enumerate([*classes * 3, *[code] * others], 100))


@pytest.mark.parametrize("code", ["n/a", "N.A.", "-", "–", "none", "not in school", "-1", "?"])
def test_what_plainly_means_no_place_is_none(code):
    network = read(pupils(code), places=("class",))
    assert (network.nodes, network.links) == (21, 9)


@pytest.mark.parametrize(
    ("code", "classes", "others"),
    [
        ("99", ("1", "2", "3"), 2),
        ("999", ("1a", "1b", "2a"), 2),
        ("-9", ("1", "2", "3"), 2),
        ("tbd", ("1", "2", "3"), 2),
        ("x", ("A", "B", "C"), 2),
        ("X", ("A", "B", "C"), 12),
        ("grown up", ("1a", "1b", "2a"), 12),
    ],
)
def test_what_may_mean_no_place_is_asked_about(code, classes, others):
    content = pupils(code, classes, others)
    with pytest.raises(epitui.InputError, match=f"'{code}' in column 'class' may mean no place"):
        read(content, places=("class",))
    assert read(content, places=("class",), missing=(code,)).links == 9
    assert read(content, places=("class",), missing=("none",)).links > 9


@pytest.mark.parametrize(
    ("name", "classes"), [("X", ("A", "B", "C")), ("99", ("97", "98", "100")), ("No 4", "123")]
)
def test_a_place_that_is_named_like_the_others_is_one(name, classes):
    assert read(pupils(name, classes, others=3), places=("class",)).links == 12


def test_one_code_that_is_given_does_not_hide_another_or_a_person():
    content = table("id,class", enumerate([*"123" * 3, 98, 98, 99, 99], 90))
    with pytest.raises(epitui.InputError, match="'98' in column 'class'"):
        read(content, places=("class",), missing=("99",))
    network = read(content, places=("class",), missing=("98", "99"))
    assert (network.nodes, network.links) == (13, 9)


HOMES = "name,age,household\nann,41,h1\nbo,9,h1\ncy,9,h2\ndee,70,h2\n"


@pytest.mark.parametrize(
    "content",
    [
        f"{HOMES}Total: 4 people,,\nMean,32,\n",
        f"{HOMES}(4 rows)\n",
        HOMES.replace("\n", "\n,(years),\n", 1),
        HOMES.replace("cy", "name,age,household\ncy"),
    ],
)
def test_the_trimmings_of_a_roster_are_no_people(content):
    assert described(read(content, places=("household",))) == "ann-bo cy-dee"


def test_a_roster_of_words_without_a_header_keeps_its_first_row():
    assert described(read("ann,red\nbo,red\ncy,blue\n", places=("2",))) == "ann-bo cy"


@pytest.mark.parametrize(
    ("content", "finding"),
    [
        (f"{HOMES}ann,6,h2\n", "repeats its values, as on line 6"),
        (f"{HOMES}Source: the district office\n", "may be a remark"),
        (f"{HOMES}Lee, Ed,6,h2\n", "beyond the header"),
        (f"{HOMES}ed,6,#REF!\n", "#REF!"),
        (f"{HOMES}ed,6,h1;h2\n", "may name several"),
        (table("id,household", [(n, "" if n % 2 else f"h{n}") for n in range(24)]), "as above"),
        (
            table("id,ea,household", [(n, *row[:2]) for n, row in enumerate(VILLAGES)]),
            r"places=ea\+household",
        ),
    ],
)
def test_an_odd_roster_is_asked_about(content, finding):
    with pytest.raises(epitui.InputError, match=finding):
        read(content, places=("household",))


def test_a_person_may_have_a_row_for_each_of_their_places():
    content = "person,age,club\na,9,chess\na,9,choir\nb,8,chess\nc,7,choir\n"
    assert described(read(content, places=("club",))) == "a-b a-c"


def test_stays_that_are_read_as_a_roster_name_the_setting_for_their_times():
    content = "patient,ward,admitted,discharged\na,n,2024-03-01,2024-03-02\n"
    assert "network.time=admitted" in " ".join(read(content, places=("ward",)).notes)


def test_attributes_join_by_the_ids_and_not_by_the_numbers_of_their_rows():
    Path("people.csv").write_text("No.,id,age\n1,3,30\n2,1,10\n3,2,20\n")
    network = read("1 2\n2 3\n", attributes="people.csv")
    assert network.attributes["age"].as_numbers().tolist() == [10, 20, 30]


def test_places_that_differ_only_in_spelling_are_asked_about():
    content = "id,school\na,Elm\nb,Elm.\nc,Oak\n"
    with pytest.raises(epitui.InputError, match="differ only in spelling"):
        read(content, places=("school",))
    assert described(read(content, places=("school",), spellings="same")) == "a-b c"
    assert described(read(content, places=("school",), spellings="different")) == "a b c"


def test_dates_of_birth_are_no_ids_and_wide_digits_are_numbers():
    content = "born,id,dose,home\n1990-01-13,a,１．５,h\n1991-02-17,b,2,h\n"
    network = read(content, places=("home",))
    assert described(network) == "a-b"
    assert network.attributes["dose"].as_numbers().tolist() == [1.5, 2]
