"""The command line. Heavy imports wait inside the commands, so that --help is quick."""

import logging
import os
import sys
import threading
from typing import NoReturn

import typer

from epitui.cli.commands import COMMANDS, app
from epitui.ground.errors import InputError
from epitui.ground.text import printable


def main() -> NoReturn:
    # BLAS threads would only compete with ours.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    status = execute(sys.argv[1:])
    if any(not thread.daemon for thread in threading.enumerate()[1:]):
        # A worker inside the compiler cannot be interrupted, and is not worth waiting for.
        logging.shutdown()
        os._exit(status)
    sys.exit(status)


def execute(arguments: list[str]) -> int:
    """Run a command line and return its exit status."""
    if not arguments or arguments[0] not in (*COMMANDS, "--help", "-h", "--version"):
        arguments = ["open", *arguments]
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        status = app(arguments, prog_name="epitui", standalone_mode=False)
        sys.stdout.flush()
    except InputError as error:
        return _refuse(str(error))
    except MemoryError:
        return _refuse("out of memory; choose a smaller size or fewer workers")
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except OSError as error:  # a closed pipe, a full disk or a lost terminal
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141 if isinstance(error, BrokenPipeError) else _refuse(str(error))
    except Exception as error:
        if not hasattr(error, "format_message"):  # Typer keeps its usage errors' class private
            raise
        hint = "; a parameter is given as KEY=VALUE" * hasattr(error, "possibilities")
        return _refuse(" ".join(error.format_message().split()).rstrip(".") + hint)
    return status or 0


def _refuse(message: str) -> int:
    print(f"epitui: {printable(message)}", file=sys.stderr, flush=True)
    return 2
