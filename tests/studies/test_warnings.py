"""A warning comes first, and reaches the user in Python, the CLI, saved files and the app."""

import warnings
from pathlib import Path

import pytest
from driver import driven, opened

import epitui
from epitui.studies import catalog

#: distancing that starts after the runs end.
IDLE = {"distancing": 0.5, "distancing_from": 9, "until": 5}
WORDS = ["run", "network.outbreak", "network.kind=sample", "runs=16"]
WORDS += [f"{key}={value}" for key, value in IDLE.items()]
SMALL = {"network": {"kind": "sample"}, "runs": 16}
WARNING = "never starts"


def test_a_warning_is_the_first_note_and_a_python_warning_at_the_callers_line():
    with pytest.warns(UserWarning, match=WARNING) as caught:
        result = epitui.run("network.outbreak", **SMALL, **IDLE)
    assert result.warnings == result.notes[:1] == [str(one.message) for one in caught]
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "name", [one.name for one in catalog.everything() if one.name != "network.fit"]
)
@pytest.mark.slow
def test_no_tab_warns_at_its_defaults(name):
    with warnings.catch_warnings(action="error"):
        assert epitui.run(name).warnings == []


def test_a_warning_reaches_stderr_stands_before_the_answer_and_is_saved(cli):
    done = cli(*WORDS, "--out", "a.json", "--out", "a.txt")
    assert "epitui: warning: distancing" in done.err
    for text in (done.out, Path("a.txt").read_text()):
        assert text.count("Warning: distancing") == 1
        assert text.index("Warning: distancing") < text.index("final_fraction")
    again = cli("run", "a.json", "--json")
    assert "epitui: warning: distancing" in again.err
    assert again.json["warnings"] == again.json["notes"][:1] != again.json["notes"]


def test_a_comparison_says_which_setting_a_warning_is_about():
    compare = {"early": {"distancing_from": 1}, "late": {"seed": 1}}
    result = epitui.run("network.outbreak", **SMALL, **IDLE, compare=compare)
    assert [warning[:16] for warning in result.warnings] == ["late: distancing"]


def test_a_sweep_gives_a_warning_of_all_its_points_once():
    result = epitui.run("network.outbreak", **SMALL, **IDLE, sweep={"initial_count": [1, 2, 3]})
    (warning,) = result.warnings
    assert WARNING in warning


@driven
async def test_the_screen_shows_a_warning_above_the_answer():
    async with opened(*WORDS[1:], size=(80, 24)) as user:
        assert user.screen.index("! distancing") < user.screen.index("takes off")
