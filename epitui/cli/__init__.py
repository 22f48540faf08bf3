"""The command line. Heavy imports are deferred to the commands, so that --help is quick."""

import gc
import logging
import os
import sys
import threading
from contextlib import suppress
from typing import NoReturn

import typer

from epitui.cli.commands import COMMANDS, app
from epitui.errors import InputError
from epitui.text.display import printable

#: Exit statuses. The last two are what a shell reports for SIGINT and SIGPIPE.
_REFUSED, _INTERRUPTED, _BROKEN_PIPE = 2, 130, 141
_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def main() -> NoReturn:
    # BLAS threads would only compete with ours.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # By default, the collector would search the growing heap again and again during the imports.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    status = execute(sys.argv[1:])
    gc.freeze()  # and once more on the way out
    if threading.active_count() > 1:
        # A thread that is compiling or importing cannot be interrupted, and Python's orderly exit
        # would wait for it, or for a lock that it holds.
        logging.shutdown()
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError):
                stream.flush()
        os._exit(status)
    sys.exit(status)


def execute(arguments: list[str]) -> int:
    """Run a command line and return its exit status."""
    if not arguments or arguments[0] not in (*COMMANDS, "--help", "-h", "--version"):
        arguments = ["open", *arguments]
    _prepare_output()
    try:
        status = app(arguments, prog_name="epitui", standalone_mode=False)
        sys.stdout.flush()
    except InputError as error:
        return _refuse(str(error))
    except MemoryError:
        return _refuse("out of memory; choose a smaller size or fewer workers")
    except (KeyboardInterrupt, typer.Abort):
        return _INTERRUPTED
    except OSError as error:  # a closed pipe, a full disk or a lost terminal
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE if isinstance(error, BrokenPipeError) else _refuse(str(error))
    except Exception as error:
        if not hasattr(error, "format_message"):  # Typer keeps its usage errors' class private
            raise
        message = " ".join(error.format_message().split()).rstrip(".")
        if hasattr(error, "possibilities"):  # an unknown option
            message += "; a parameter is given as KEY=VALUE"
        return _refuse(message)
    return status or 0


def _prepare_output() -> None:
    # Windows gives a pipe or a file a local code page, which has no glyphs for charts.
    encoding = "utf-8" if sys.platform == "win32" else None
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding=encoding, errors="replace")


def _refuse(message: str) -> int:
    """Print the error on stderr, and return the exit status for bad input."""
    with suppress(OSError):  # the terminal may be what has failed
        print(f"epitui: {printable(message)}", file=sys.stderr, flush=True)
    return _REFUSED
