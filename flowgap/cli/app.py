"""The program: its commands, and the exit status for each way in which one can fail."""

import gc
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

import flowgap
from flowgap.cli import commands, endings, sets, studies, writing
from flowgap.core.errors import InputError, InternalError

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
for _command in (
    commands.solve,
    commands.bound,
    commands.check,
    writing.convert,
    writing.generate,
    sets.instances,
    commands.methods,
    studies.study,
    studies.report,
):
    app.command()(_command)


def main() -> None:
    for name in ("stdout", "stderr"):
        if (stream := getattr(sys, name)) is None:  # closed by the shell
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
        elif hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a name that the terminal lacks is no error
    try:
        try:
            app(prog_name="flowgap")
        finally:
            sys.stdout.flush()
    except SystemExit as end:
        if isinstance(end.__context__, BrokenPipeError):  # typer's status for it is that of an infeasible plan
            sys.exit(endings.BAD_INPUT)
        raise
    except InputError as error:
        endings.complain(error)
        sys.exit(endings.BAD_INPUT)
    except MemoryError:
        endings.complain(
            "The memory ran out. Try a smaller instance, or limit the method's memory with --set memory=GB."
        )
        sys.exit(endings.BAD_INPUT)
    except OSError as error:  # files have messages of their own, so this is standard output
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            endings.complain(f"{error.strerror}{f': {error.filename}' * bool(error.filename)}.")
        sys.exit(endings.BAD_INPUT)
    except InternalError as error:
        endings.complain(f"{error} This is a fault in flowgap: please report it, with the instance.")
        sys.exit(endings.FAULT)
    finally:
        gc.freeze()  # or Python spends tenths of a second collecting numba's objects on its way out


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"flowgap {flowgap.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Plan a flow shop, and prove how close to the best the plan is.

    Try 'flowgap solve ta051' for a benchmark, or 'flowgap solve orders.xlsx' for your own sheet. Add --help after a
    command to see its options.

    The exit status is 0 when done, 1 if there is no schedule or a check fails, 2 for bad input, 70 for a fault in
    flowgap, and 130 after Ctrl-C.
    """
