"""Our own samples, mutated at random, are read or refused in one line. MUTATIONS sets how many."""

import os
import random

import pytest

import epitui
from epitui.fitting.reading import read
from epitui.models.measures import Calendar
from epitui.scenario.data import Data
from epitui.scenario.scenario import Scenario
from epitui.studies import catalog
from epitui.studies.study import Study

TRIALS = int(os.environ.get("MUTATIONS", "60"))
PIECES = [*"0123456789-+=;,.:/% \n\t\"'eWT", "1e308", "nan", "9999", "today", "infect", "٣", "\0"]


def read_changes(text):
    epitui.run("sis.live", network={"nodes": 50}, steps=4, changes=text)


def read_a_measure(text):
    given = {"network.name": "karate", "model": f"S -> I by I at 1 - m / 2; I -> R at 1; m: {text}"}
    p = Study.of(catalog.get("network.outbreak"), given).parameters()
    assert Scenario(p.knowing(Calendar(20500.0, 30.0)), p.first_network()).model.measures


def read_counts(text):
    counts = read(Data(file=f"{text}\n"))
    assert (counts.values[counts.is_known] >= 0).all()
    assert (counts.edges[1:] > counts.edges[:-1]).all()


SAMPLES = [
    (read_changes, "1 spreading_rate=0.26; 2 immune=0.1 strategy=hubs; 3 infect=2"),
    (read_a_measure, "from 2026-04-10 after 2 until 2026-05-01"),
    (read_a_measure, "from today after 3 until ever_I >= 5%"),
    (read_counts, "date,cases\n2026-03-02,1\n2026-03-03,4\n2026-03-04,2"),
    (read_counts, "year,week,cumulative_cases\n2025,52,3\n2026,1,9\n2026,2,14"),
    (read_counts, "id;onset\np1;13/03/2026\np2;15/03/2026 10:30"),
    (
        read_counts,
        "month,region,n\nJan 2025,a,3\nJan 2025,b,4\n2025-02,a,2\n2025-02,b,1\nTotal,,10",
    ),
    (read_counts, "week,n\n2025-W09,3\n2025-W10,1"),
]


def mutated(text, draws):
    for _ in range(draws.randint(1, 3)):
        start = draws.randrange(len(text) + 1)
        end = start + draws.choice([0, 0, 1, 1, 2, 6])
        text = text[:start] + draws.choice(["", draws.choice(PIECES)]) + text[end:]
    return text


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("reader", "sample"), SAMPLES)
def test_a_mutated_sample_is_read_or_refused_in_a_line(reader, sample):
    reader(sample)
    draws = random.Random(sample)
    for text in (mutated(sample, draws) for _ in range(TRIALS)):
        try:
            reader(text)
        except epitui.InputError as error:
            assert "\n" not in str(error), text
        except Exception as error:
            pytest.fail(f"{text!r} gives {error!r}")
