"""The language of models: what it reads, and how it refuses."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epitui
from epitui.errors import InputError
from epitui.models.named import NAMED, syntax_of, to_model
from epitui.models.resolve import resolve
from epitui.tui.state.model_text import STARTING_POINTS, check

WORDS = [
    *[
        *(":", "from", "until", "for", "%", ">=", "cases", "lockdown"),
        "S",
        "I",
        "R",
        "E",
        "b",
        "c",
        "->",
        "by",
        "at",
        "after",
        "or",
        "=",
        ";",
        "(",
        ")",
        ",",
        "+",
        "-",
        "*",
        "/",
        "#",
        "→",
        "gamma",
        "fixed",
        "lognormal",
        "weibull",
    ],
    *["0", "1", "0.5", "1e308", "1e-320", "9" * 400, "\n", "\0", "é", "[red]", "\x1b[2J"],
]


def read(text, **values):
    return resolve(syntax_of(to_model(text)), values)


def is_a_model_or_one_line(text):
    """Assert that the text gives a model or a one-line error, and that the editor can check it."""
    try:
        read(text, transmission=1)
    except InputError as error:
        assert len(str(error).splitlines()) == 1
        assert len(str(error)) < 600
    check(text, {}, None)


@settings(max_examples=300)
@given(st.text() | st.lists(st.sampled_from(WORDS), max_size=25).map(" ".join))
def test_any_text_gives_a_model_or_one_line(text):
    is_a_model_or_one_line(text)


@settings(max_examples=500)
@given(st.sampled_from(sorted(STARTING_POINTS.values())), st.data())
def test_a_damaged_model_gives_a_model_or_one_line(text, data):
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(text)))
        stop = start + data.draw(st.integers(0, 12))
        text = text[:start] + data.draw(st.sampled_from(["", *WORDS])) + text[stop:]
    is_a_model_or_one_line(text)


def test_arithmetic_goes_by_the_usual_rules_and_a_setting_overrides_the_text():
    text = "S -> I by I at -(1 - b) * 3 / 2 + c  # a remark\nc = b - 1 - 1; b = 5"
    assert read(text).rules[0].distribution.rate == pytest.approx(9)
    assert read(text, b=3).rules[0].distribution.rate == pytest.approx(4)


def test_one_branch_takes_the_rest():
    model = read("S -> A (0.2) or B or C (1/2) by A at 1")
    assert model.compartments == ("S", "A", "B", "C")
    assert model.rules[0].probabilities == pytest.approx((0.2, 0.3, 0.5))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("S -> I by I at beta", r"beta.*at >>beta"),
        ("S -> I by I at 1\nI -> R aftr 2", r"line 2: I -> R >>aftr"),
        ("S -> I by I at 1; S -> I by X at 1", "nothing leads to compartment X"),
        ("S -> I by I at 1; I -> R after gama(2, 1)", "did you mean 'gamma'"),
        ("S -> I by I at 1; I -> R after fixed(0)", "above 0"),
        ("S -> I by I at -1", "negative"),
        ("S -> I by I at 1/0", "0"),
        ("S -> I by I at a; a = b; b = a", "itself"),
        ("S -> I by I at __import__(1)", "no function"),
        ("S -> I (0.7) or R (0.7) by I at 1", "add up to 1.4"),
        ("S -> I by I at " + "(" * 5000 + "1" + ")" * 5000, "nested at most 20"),
        ("; ".join(f"C{i} -> C{i + 1} at 1" for i in range(40)), "at most 30 compartments"),
        ("S -> I by I at 1;" * 101, "at most 100 rules"),
        ("S -> I by I at 1" + " " * 20_000 + "+ 1", "20,000 characters"),
        ("sier", "seir"),
        ("S -> E by I or A at 1", "one source"),
        ("S -> I (30%) or A by I at 1", "0.3 for 30%"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_is_named_with_its_place(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_names_that_double_at_each_step_are_worked_out_once():
    steps = [f"v{i} = v{i + 1} + v{i + 1}" for i in range(90)]
    model = read("; ".join(["S -> I by I at v0", *steps, "v90 = 1"]))
    assert model.rules[0].distribution.rate == pytest.approx(2.0**90)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_preset_holds_the_text_of_a_file_of_rules(encoding, tmp_path):
    rules = "# Fièvre\r\n" + NAMED["seir"].replace("\n", "\r\n")
    (tmp_path / "rules.txt").write_bytes(rules.encode(encoding))
    result = epitui.run("network.outbreak", network={"kind": "sample"}, model="rules.txt", runs=50)
    epitui.save(result, "kept.toml")
    (tmp_path / "rules.txt").unlink()
    assert epitui.run("kept.toml").summary == result.summary


def test_a_value_must_be_used_by_some_model_of_the_study(cli):
    words = ["run", "network.outbreak", "network.kind=sample", "runs=16", "values.onset=2"]
    assert "does not use values.onset" in cli(*words).err
    two = "model=sir,S -> E by I at 1; E -> I at onset; I -> R after gamma(2, 1)"
    assert cli(*words, "--compare", two).status == 0
