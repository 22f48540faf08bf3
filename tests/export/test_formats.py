"""Exports: every format, and nothing lost or overwritten."""

import csv
import errno
from pathlib import Path

import pytest

import epitui
from epitui.export.tables import write_table
from epitui.presets import library

HEAD = 'format = 1\ntitle = "Mine"\nexperiment = "sis.mean-field"\n'
QUICK = "[parameters]\ngamma = 3\nsimulate = false\n"


def test_every_export_format_is_written_and_a_formula_stays_text(cli):
    Path("a.toml").write_text(HEAD + QUICK + '[[compare]]\nlabel = "=1+1 $\\\\x$"\ngamma = 2')
    outs = [
        word for ending in ("csv", "txt", "png", "svg", "pdf") for word in ("--out", f"a.{ending}")
    ]
    result = cli("run", "a.toml", "--json", *outs).json
    with Path("a.csv").open(encoding="utf-8-sig") as table:
        rows = list(csv.DictReader(table))
    assert {row["series"][:5] for row in rows} == {"'=1+1"}
    assert [float(row["y"]) for row in rows[:81]] == result["charts"][0]["series"][0]["y"]
    assert "spreading rate λ" in Path("a.txt").read_text()
    assert "=1+1 $\\x$" in Path("a.svg").read_text()
    assert Path("a.png").read_bytes()[1:4] + Path("a.pdf").read_bytes()[:4] == b"PNG%PDF"


@pytest.mark.parametrize(
    "name", ["preferences-fig1a", "growing-fig6a", "network-watch", "growing-extinction"]
)
def test_maps_portraits_and_films_export_as_figures(cli, name):
    title = cli("run", name, "--json", "--out", "a.svg").json["charts"][0]["title"]
    assert title in Path("a.svg").read_text()


def test_a_column_name_that_starts_like_a_formula_stays_text():
    study = library.find("network.summary").study
    write_table(Path("a.csv"), {"=name": ["=cell"]}, study)
    assert Path("a.csv").read_text("utf-8-sig").split() == ['"\'=name"', '"\'=cell"']


def test_without_matplotlib_the_message_says_how_to_get_it(cli, monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    assert "pip install matplotlib" in cli("run", "preferences-eq20", "--out", "a.png").err


def test_an_export_replaces_neither_the_network_nor_a_read_only_file(cli):
    for name in ("contacts.csv", "kept.csv"):
        Path(name).write_text("a,b\nb,c\n")
    Path("kept.csv").chmod(0o444)
    assert "is the network file" in cli("run", "contacts.csv", "--out", "./contacts.csv").err
    assert "is read-only" in cli("run", "contacts.csv", "--out", "kept.csv").err
    assert {path.read_text() for path in Path().iterdir()} == {"a,b\nb,c\n"}


def test_a_full_disk_keeps_the_old_file_and_still_prints_the_result(cli, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    Path("a.csv").write_text("old")
    monkeypatch.setattr("os.fsync", full)
    done = cli("run", "preferences-eq20", "--out", "a.csv")
    assert (done.status, done.err) == (2, "epitui: cannot write a.csv: No space left on device\n")
    assert "0.375" in done.out
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("a.csv", "old")]


def test_python_saves_one_chart_under_the_presets_title():
    result = epitui.run("growing-extinction")
    epitui.save(result, "one.svg", chart=2)
    figure = Path("one.svg").read_text()
    assert "The extinction diagram" in figure
    assert [chart.title[:20] in figure for chart in result.charts] == [False, True, False, False]
    with pytest.raises(epitui.InputError, match="has 4 charts"):
        epitui.save(result, "one.svg", chart=5)
