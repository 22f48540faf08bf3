"""A preset's answer comes from the measured numbers, and changes with them."""

from pathlib import Path

import pytest
from small_sizes import PRESETS

import epitui
from epitui.presets import library
from epitui.results import Axis, Chart, HeatMap, Series
from epitui.studies.answers import Answer, Facts

CURVE = Series("mean", [0, 2], [0, 10])
VALLEY = HeatMap("z", [1, 2, 3], [0, 1], [[0, 1, 2], [2, 1, 0]])
FACTS = Facts(
    summary={"a": 0.25, "a_error": 0.01, "b": 2, "missing": None},
    parameters={"steps": 1000},
    chart=Chart("", Axis("x"), Axis("y"), [CURVE], VALLEY),
)


@pytest.mark.parametrize(
    ("text", "filled"),
    [
        ("{a}", "0.250 ± 0.010"),
        ("{a:.0%} of {steps}", "25% of 1,000"),
        ("{b / a}, {b - a:.1f}", "8, 1.8"),
        ("{mean at\n0.5}", "2.5"),
        ("{lowest at 1}", "3"),
        ("{missing}", ""),
        ("{mean at 3}", ""),
        ("{b.__class__}", ""),
    ],
)
def test_placeholders_take_their_numbers_and_a_missing_one_withholds_the_answer(text, filled):
    assert Answer(text=text).in_words(FACTS) == filled


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("0 < {a} <= 0.25", True),
        ("0 < {a} < 0.25", False),
        ("{b / a} == 8", True),
        ("no {missing}", True),
        ("no {a}", False),
        ("{missing} < 1", False),
    ],
)
def test_an_answer_is_given_only_if_its_conditions_hold(condition, holds):
    assert bool(Answer(when=[condition], text="Yes.").in_words(FACTS)) == holds


def test_the_answer_turns_when_the_numbers_do(cli):
    assert "Yes. With the cure policy α = 0.5" in cli("run", "preferences-eq20").out
    assert "below λ = 0.5." in cli("run", "preferences-eq20", "alpha=1").out
    assert "Not with the cure policy α = 0 " in cli("run", "preferences-eq20", "alpha=0").out
    assert "With the cure" not in cli("run", "preferences-eq20", "society=structured").out


def test_a_saved_result_keeps_its_answer(cli):
    cli("run", "preferences-fig2", "--out", "a.json")
    assert "Yes. Prevalence falls from 58% to 28%" in cli("run", "a.json").out


def test_a_condition_that_cannot_be_read_is_refused_in_one_line():
    text = 'format = 1\nexperiment = "sis.mean-field"\n[[answers]]\nwhen = ["a < 1"]\ntext = "Yes."'
    Path("mine.toml").write_text(text)
    with pytest.raises(epitui.InputError, match="not 'a < 1'"):
        epitui.run("mine.toml")


def test_every_preset_answers_its_question_or_leaves_that_to_its_experiment():
    without = [name for name in PRESETS if not library.find(name).answers and "-live-" not in name]
    assert sorted(without) == ["aging-sir", "network-risk", "network-watch", "network-who-is-next"]
