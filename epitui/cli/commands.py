"""The commands and their options."""

import sys
from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from epitui.errors import InputError
from epitui.running.where import Where
from epitui.version import __version__

COMMANDS = ("open", "run", "list", "describe", "verify")
app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

_WHAT = "A preset, a saved result, an experiment or a network file"
What = Annotated[str, Argument(metavar="WHAT", help=f"{_WHAT}; see `epitui list`.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
Full = Annotated[bool, Option("--full", help="Use the paper's own sizes, which take longer.")]
Workers = Annotated[
    int | None, Option(min=1, max=4096, metavar="N", help="Threads to use; by default, all cores.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Send the work to this Dask scheduler.")
]
Fresh = Annotated[bool, Option("--fresh", help="Start afresh, instead of resuming a stopped run.")]
Markers = Annotated[
    Literal["braille", "block", "ascii"] | None, Option(help="What curves are drawn with.")
]


def _version(wanted: bool) -> None:
    if wanted:
        print(f"epitui {__version__}")
        raise typer.Exit


@app.callback()
def _epitui(
    version: Annotated[
        bool, Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """A terminal laboratory for epidemics on networks.

    \b
    epitui                                  open the explorer
    epitui sis.phase network.file=my.csv    open it on an experiment
    epitui run sis-fig1 --out fig1.png      compute without the interface
    """


@app.command("open")
def _open(
    words: Annotated[
        list[str] | None,
        Argument(metavar="[WHAT] [KEY=VALUE]...", help=f"{_WHAT}, and parameters to change."),
    ] = None,
    full: Full = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    fresh: Fresh = False,
    markers: Markers = None,
) -> None:
    """Open the explorer. This is the default, so the word `open` can be left out."""
    start = None
    if words or full:
        from epitui.cli.request import request

        what, settings = _what_and_settings(words or [])
        start = request(what, settings, full)
    if not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError("the explorer needs a terminal; without one, use `epitui run WHAT`")
    from epitui.tui.launch import launch

    raise typer.Exit(launch(start, Where(workers, scheduler, fresh), markers))


def _what_and_settings(words: list[str]) -> tuple[str, list[str]]:
    """Split the words into WHAT and its settings.

    WHAT may be left out, and a file's name may hold an equals sign.
    """
    if words and ("=" not in words[0] or Path(words[0]).exists()):
        return words[0], words[1:]
    return "sis.prevalence", words


@app.command("run")
def _run(
    what: What,
    settings: Annotated[
        list[str] | None, Argument(metavar="[KEY=VALUE]...", help="Parameters to change.")
    ] = None,
    json: Json = False,
    out: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="Also write .toml, .json, .csv, .txt, .png, .svg or .pdf."),
    ] = None,
    table: Annotated[
        list[str] | None,
        Option(metavar="NAME=FILE", help="Also write one of the result's tables as .csv or .json."),
    ] = None,
    chart: Annotated[
        int | None, Option(min=1, metavar="N", help="Show and export only chart N; 1 is the first.")
    ] = None,
    full: Full = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    fresh: Fresh = False,
    compare: Annotated[
        list[str] | None,
        Option(metavar="KEY=A,B", help="Compare several values of a parameter on one chart."),
    ] = None,
    setting: Annotated[
        list[str] | None,
        Option(metavar="'LABEL KEY=VALUE...'", help="Add one labeled setting to a comparison."),
    ] = None,
    sweep: Annotated[
        list[str] | None,
        Option(metavar="KEY=FROM:TO:COUNT", help="Vary a parameter; use twice for a heat map."),
    ] = None,
    of: Annotated[
        str | None, Option(metavar="NAME", help="The summary number that a sweep draws.")
    ] = None,
    markers: Markers = None,
) -> None:
    """Compute without the interface: progress on stderr, charts and summary on stdout."""
    from epitui.cli.outputs import Outputs
    from epitui.cli.request import request, varied
    from epitui.cli.run import run

    preset, study = request(what, settings or [], full)
    study = varied(
        study,
        words=settings or [],
        compare=compare or [],
        settings=setting or [],
        sweep=sweep or [],
        of=of,
    )
    outputs = Outputs.of(out or [], table or [], chart)
    where = Where(workers, scheduler, fresh)
    raise typer.Exit(run(preset, study, outputs, where, markers, as_json=json))


@app.command("list")
def _list(json: Json = False) -> None:
    """List the presets and the experiments."""
    from epitui.cli.listing import show_list

    show_list(json)


@app.command("describe")
def _describe(what: What) -> None:
    """Explain a preset or an experiment, and list its parameters with their ranges and values."""
    from epitui.cli.reference import describe

    describe(what)


@app.command("verify")
def _verify(
    presets: Annotated[
        list[str] | None,
        Argument(metavar="[PRESET]...", help="Presets to check; by default, all built-in ones."),
    ] = None,
    json: Json = False,
    seed: Annotated[int | None, Option(metavar="N", help="Use another seed.")] = None,
    full: Full = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    fresh: Fresh = False,
) -> None:
    """Recompute the papers' claims and compare. The exit status is 1 if one fails."""
    from epitui.cli.verify import verify

    raise typer.Exit(verify(presets or [], json, seed, full, Where(workers, scheduler, fresh)))
