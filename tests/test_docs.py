"""The manual's examples run as written."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import village
import workplace

import epitui

ROOT = Path(__file__).parents[1]


def blocks(language, *pages):
    texts = [(ROOT / page).read_text(encoding="utf-8") for page in pages]
    return [block for text in texts for block in re.findall(f"```{language}\n(.*?)```", text, re.S)]


@pytest.mark.parametrize("rules", blocks("model", "docs/models.md"))
def test_each_model_spreads(rules):
    summary = epitui.run("network.outbreak", network={"nodes": 500}, model=rules, runs=20).summary
    assert summary["final_fraction"] > 2 / 500


@pytest.mark.parametrize(
    "script", blocks("sh", "docs/guide.md", "docs/models.md", "docs/fitting.md")
)
@pytest.mark.slow
def test_each_command_succeeds(script):
    workplace.write_files()
    village.write_files()
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-ec", script], env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert "final size" in done.stdout or "more cases" in done.stdout


@pytest.mark.parametrize("program", blocks("python", "README.md", "docs/presets.md"))
def test_each_program_prints_something(program, capsys):
    exec(program, {})
    assert capsys.readouterr().out


def test_the_preset_of_the_manual_opens():
    (text,) = blocks("toml", "docs/presets.md")
    Path("a.toml").write_text(text, encoding="utf-8")
    assert "per link.threshold" in epitui.run("a.toml", network={"nodes": 500}, runs=1).summary


def test_every_link_between_pages_leads_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for file, place in re.findall(r"\]\(([\w/.-]*)#?([\w-]*)\)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            assert target.exists(), (page, file)
            if place:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
                assert place in [heading.lower().replace(" ", "-") for heading in headings], page
