"""What leaves the user's files, and who may read it."""

import hashlib
import json
import os
import stat
from pathlib import Path

import pytest

import epitui
from epitui.networks.files import reading
from epitui.presets import library
from epitui.presets.command import command

ROSTER = "id,household,age,phone\n" + "".join(
    f"p{n},h{n // 4},{20 + n},555-01{n:02}\n" for n in range(24)
)
WORDS = ["network.file=roster.csv", "network.places=household,everyone", "runs=20"]


@pytest.fixture(autouse=True)
def _roster():
    Path("roster.csv").write_text(ROSTER)


@pytest.mark.parametrize("tab", ["outbreak", "risk", "control"])
def test_a_result_holds_only_the_attributes_that_the_run_used(cli, tab):
    model = "model=S -> I by I at 0.01 * node.age; I -> R at 1"
    cli("run", f"network.{tab}", *WORDS, model, "--out", "a.json")
    assert "555-01" not in Path("a.json").read_text()


def test_a_list_has_further_attributes_on_request(cli):
    listed = cli("run", "network.control", *WORDS, "doses=3", "list_attributes=phone", "--json")
    assert all(phone.startswith("555") for phone in listed.json["tables"]["immunize"]["phone"])


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
@pytest.mark.parametrize("mode", [0o600, 0o640])
@pytest.mark.parametrize("out", ["a.json", "a.csv", "a.toml", "a.svg", "a.txt"])
def test_an_output_is_no_more_readable_than_its_source(cli, mode, out):
    Path("roster.csv").chmod(mode)
    assert cli("run", "network.risk", *WORDS, "--out", out).status == 0
    assert stat.S_IMODE(Path(out).stat().st_mode) & ~mode == 0


def test_a_result_records_the_file_as_it_was_read_and_not_as_it_is_when_saved():
    network = {"file": "roster.csv", "places": "household,everyone"}
    result = epitui.run("network.outbreak", network=network, runs=20)
    Path("roster.csv").write_text(ROSTER + "late,h0,30,555\n")
    for name in ("a.json", "a.toml"):
        epitui.save(result, name)
        assert hashlib.sha256(ROSTER.encode()).hexdigest()[:12] in Path(name).read_text()
    assert json.loads(Path("a.json").read_text())["format"] == 2


def test_a_sweep_uses_one_version_of_a_file_that_is_saved_meanwhile(monkeypatch):
    Path("links.csv").write_text("from,to\na,b\nb,c\nc,d\n")
    read = reading.read

    def read_and_then_save(*arguments):
        network = read(*arguments)
        Path("links.csv").write_text("from,to\na,b\nc,d\ne,f\ng,h\n")
        return network

    monkeypatch.setattr(reading, "read", read_and_then_save)
    given = {"network": {"file": "links.csv"}, "model": "S -> I by I at 1", "runs": 20}
    swept = epitui.run("network.outbreak", **given, sweep={"initial_count": [1, 2, 3]})
    assert set(swept.charts[0].series[0].y) == {1}
    assert "g,h" in Path("links.csv").read_text()


@pytest.mark.parametrize(
    "given",
    [
        {"model": "S -> I by I at 1  # \x1b[31m\nI -> R at 1"},
        {"draws": "transmission\n" + "".join(f"{n / 977}\n" for n in range(5000))},
    ],
)
def test_a_copied_command_is_short_and_printable(given):
    preset = library.find("network.outbreak")
    copied = command(preset, preset.study.changed(given))
    assert len(copied) < 4000
    assert copied.isprintable()
