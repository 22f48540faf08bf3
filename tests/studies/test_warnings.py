"""A warning comes first, and reaches the user in Python, the CLI, saved files and the app."""

import warnings
from pathlib import Path

import pytest
from driver import driven, opened

import epitui

WORDS = ["run", "network.outbreak", "network.kind=sample", "runs=16"]
SMALL = {"network": {"kind": "sample"}, "runs": 16}


def test_a_warning_is_the_first_note_and_a_python_warning_at_the_callers_line():
    with pytest.warns(UserWarning, match="stand-in") as caught:
        result = epitui.run("network.outbreak", **SMALL)
    assert result.warnings == result.notes[:1] == [str(one.message) for one in caught]
    assert caught[0].filename == __file__


def test_nothing_is_warned_of_where_nothing_is_assumed():
    with warnings.catch_warnings(action="error"):
        assert epitui.run("network.outbreak", **SMALL, values={"transmission": 1}).warnings == []


def test_a_warning_reaches_stderr_stands_before_the_answer_and_is_saved(cli):
    done = cli(*WORDS, "--out", "a.json", "--out", "a.txt")
    assert "epitui: warning: Set transmission" in done.err
    for text in (done.out, Path("a.txt").read_text()):
        assert text.count("stand-in") == 1
        assert text.index("Warning: Set transmission") < text.index("final_fraction")
    again = cli("run", "a.json", "--json")
    assert "epitui: warning: Set transmission" in again.err
    assert again.json["warnings"] == again.json["notes"][:1] != again.json["notes"]


def test_a_comparison_says_which_setting_a_warning_is_about():
    compare = {"mine": {"values.transmission": 1}, "unset": {"seed": 1}}
    result = epitui.run("network.outbreak", **SMALL, compare=compare)
    assert [warning[:23] for warning in result.warnings] == ["unset: Set transmission"]


def test_a_sweep_keeps_a_warning_whose_number_differs_from_point_to_point():
    result = epitui.run(
        "network.outbreak", network={"nodes": 100}, runs=2, sweep={"network.m": [2, 3, 4, 5, 6, 7]}
    )
    (warning,) = result.warnings
    assert "stand-in" in warning
    assert "6 of 6 points" in warning


@driven
async def test_the_screen_shows_a_warning_above_the_answer():
    async with opened(*WORDS[1:], size=(80, 24)) as user:
        assert user.screen.index("! Set transmission") < user.screen.index("takes off")
