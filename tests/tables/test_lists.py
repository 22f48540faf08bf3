"""A list of labels gives the people that its writer meant."""

from pathlib import Path

import pandas as pd
import pytest

import epitui
from epitui.tables import lists


def listed(content, name="list.csv"):
    Path(name).write_text(content, encoding="utf-8")
    return lists.read(Path(name))


@pytest.mark.parametrize(
    "content",
    [
        "Eve, Dev Rao, Bob\n",
        "Eve; Dev Rao; Bob",
        "Eve\nDev Rao\n\nBob\n",
        "Those who got a dose\n\nEve\nDev Rao\nBob\n",
        "Vaccinated, by March\n\nName\nEve\nDev Rao\nBob\n",
        "Ward 3;;\nrank;Patient ID;age\n1;Eve;30\n2;Dev Rao;40\n3;Bob;50\n",
        '"","x"\n"1","Eve"\n"2","Dev Rao"\n"3","Bob"\n',
        "No.,Name\n1,Eve\n2,Dev Rao\n3,Bob\n",
        '"x"\n"1" "Eve"\n"2" "Dev Rao"\n"3" "Bob"\n',
        ",0\n0,Eve\n1,Dev Rao\n2,Bob\n",
        "node,immune\nEve,yes\nAl,no\nDev Rao,Yes\nBob,y\n",
        "name,age,vaccinated\nEve,30,1\nAl,4,0\nDev Rao,40,1\nJo,9,\nBob,50,1\n",
        "who,selected\nEve,x\nAl,\nDev Rao,x\nBob,x\n",
    ],
)
def test_every_layout_gives_the_same_people(content):
    assert listed(content) == ["Eve", "Dev Rao", "Bob"]


@pytest.mark.parametrize("content", ["0 2\n", "0\n2.0\n", "member\n0\n2\n", "node\n0\n2\n"])
def test_numbers_are_labels_too(content):
    assert listed(content) == ["0", "2"]


@pytest.mark.parametrize("content", ['["a", 2]', '{"node": ["a", 2]}', '[{"id": "a"}, {"id": 2}]'])
def test_json_may_be_a_list_or_a_table(content):
    assert listed(content, "list.json") == ["a", "2"]


def test_a_vector_of_r_is_a_list():
    assert lists.read(Path(__file__).parents[1] / "fixtures/r/labels.rds") == ["0", "2"]


def test_a_lone_column_of_yes_and_no_is_not_passed_over():
    with pytest.raises(epitui.InputError, match="column 'jab' may say which rows"):
        listed("node,jab\n0,yes\n2,no\n")


def test_a_column_that_may_choose_rows_is_not_passed_over():
    with pytest.raises(epitui.InputError, match="column 'status' may say which rows"):
        listed("name,status\nAnn,vaccinated\nBo,declined\n")


def test_a_frame_with_a_column_of_flags_gives_those_flagged():
    given = {"network": {"name": "karate"}, "values": {"transmission": 0}, "runs": 2}
    frame = pd.DataFrame({"node": [0, 2], "immune": [True, False]})
    again = epitui.run("network.outbreak", **given, immune_nodes=frame)
    assert list(again.parameters["immune_nodes"]) == ["0"]


def test_labels_that_start_like_a_columns_name_are_all_kept():
    labels = [f"vaccinee{number}" for number in range(2000)]
    assert listed("\n".join(labels)) == labels
