"""`epitui list`. Importing the experiments takes a second, so it only reads their source."""

import ast
import json
import tomllib
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from rich.console import RenderableType

from epitui.cli import terminal
from epitui.errors import InputError
from epitui.presets import folders
from epitui.studies.screens import SCREENS
from epitui.text.display import unwrap


def show_list(as_json: bool) -> None:
    presets, experiments = dict(_presets()), _experiments()
    if as_json:
        listed = {
            "presets": [
                {"name": name, "title": own["title"], "experiment": own["experiment"]}
                for name, own in presets.items()
            ],
            "experiments": [{"name": name, "about": about} for name, about in experiments],
        }
        print(json.dumps(listed))
        return
    items: list[RenderableType] = ["Presets"]
    for paper, names in groupby(presets, key=folders.paper_of):
        rows = ((name, presets[name].get("question") or presets[name]["title"]) for name in names)
        items += [f"\n{paper}", terminal.table(rows)]
    rows = ((name, about.partition("\n")[0]) for name, about in experiments)
    terminal.show(*items, "\nExperiments", terminal.table(rows))


def _presets() -> Iterator[tuple[str, dict[str, Any]]]:
    for name, path in folders.paths().items():
        if path.parent == folders.BUILT_IN:
            yield name, tomllib.loads(path.read_text("utf-8"))
            continue
        from epitui.presets import files  # the user's own may be faulty, or of an older format

        try:
            own = files.read(path)
        except InputError as fault:
            terminal.tell(f"skipped {fault}")
        else:
            experiment = own.study.experiment.name
            yield name, {"title": own.title, "question": own.question, "experiment": experiment}


def _experiments() -> list[tuple[str, str]]:
    """Return the name and the docstring under each `@experiment`, in the order of the tabs."""
    found = []
    for path in (Path(__file__).parents[1] / "experiments").rglob("*.py"):
        _, mark, rest = path.read_text("utf-8").partition("@experiment(")
        function: Any
        for function in ast.parse(mark + rest).body:
            for call in getattr(function, "decorator_list", ()):
                if ast.unparse(call).startswith("experiment("):
                    name = call.args[0].value
                    options = {own.arg: own.value for own in call.keywords}
                    place = list(SCREENS).index(name.partition(".")[0]), options["order"].value
                    found.append((place, name, unwrap(ast.get_docstring(function))))
    return [(name, about) for _, name, about in sorted(found)]
