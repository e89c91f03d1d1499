"""The commands. Each imports what it needs when it runs, so that --help answers at once."""

import gc
import json
import sys
from pathlib import Path
from typing import Annotated

import typer

import flowgap
from flowgap.cli import options
from flowgap.core.errors import InputError, InternalError
from flowgap.core.words import printable

INFEASIBLE, BAD_INPUT, FAULT, INTERRUPTED = 1, 2, 70, 130

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a name that the terminal lacks is no error
    try:
        app(prog_name="flowgap")
    except InputError as error:
        _complain(error)
        sys.exit(BAD_INPUT)
    except InternalError as error:
        _complain(f"{error} This is a fault in flowgap: please report it, with the instance.")
        sys.exit(FAULT)
    finally:
        gc.freeze()  # or Python spends tenths of a second collecting numba's objects on its way out


def _complain(message: object) -> None:
    print(f"Error: {printable(str(message))}", file=sys.stderr)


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
    """Flow-shop schedules, each with a proved lower bound and a gap. Try: flowgap solve ta051"""


@app.command()
def solve(
    source: options.Source,
    shop: options.Shop = None,
    objective: options.Objective = None,
    lambda_: options.Lambda = None,
    method: options.Method = "auto",
    settings: options.Settings = None,
    time_limit: options.TimeLimit = None,
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="Iterations a thread, in place of the default time limit.")
    ] = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    pick: options.Pick = None,
    jobs_as: options.JobsAs = None,
    as_json: options.Json = False,
    output: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Save the plan (.json) or a Gantt chart (.png, .svg). May be repeated."),
    ] = None,
) -> None:
    """Find a schedule, with a lower bound and the gap."""
    from flowgap.cli import live, summary
    from flowgap.output import require_writable

    instance = flowgap.read(source, instance=pick, jobs_as=jobs_as)
    for path in output or []:
        require_writable(path)
        if path.exists() and Path(source).exists() and path.samefile(source):
            raise InputError(f"Cannot write {path}: it is the instance itself.")
    with live.progress_line() as progress:
        result = flowgap.solve(
            instance,
            method=method,
            parameters=options.parameters(settings),
            seed=seed,
            progress=progress,
            **options.given(shop=shop, objective=objective, lambda_=lambda_),
            **options.given(time_limit=time_limit, iterations=iterations, threads=threads),
        )
    try:
        print(json.dumps(result.to_dict()) if as_json else summary.of_result(result), flush=True)
    finally:  # a closed pipe must not cost the files
        saved = [_save(result, path) for path in output or []]
    raise typer.Exit(INTERRUPTED if result.interrupted else 0 if all(saved) else BAD_INPUT)


def _save(result: "flowgap.Result | flowgap.Instance", path: Path) -> bool:
    try:
        flowgap.save(result, path)
    except InputError as error:
        _complain(error)
        return False
    print(f"Wrote {printable(str(path))}", file=sys.stderr)
    return True


@app.command()
def bound(
    source: options.Source,
    shop: options.Shop = None,
    objective: options.Objective = None,
    lambda_: options.Lambda = None,
    method: options.Method = "auto",
    settings: options.Settings = None,
    time_limit: options.TimeLimit = None,
    threads: options.Threads = None,
    pick: options.Pick = None,
    jobs_as: options.JobsAs = None,
    as_json: options.Json = False,
) -> None:
    """Prove a lower bound."""
    from flowgap.cli import live, summary

    instance = flowgap.read(source, instance=pick, jobs_as=jobs_as)
    with live.progress_line() as progress:
        proved = flowgap.bound(
            instance,
            method=method,
            parameters=options.parameters(settings),
            progress=progress,
            **options.given(shop=shop, objective=objective, lambda_=lambda_),
            **options.given(time_limit=time_limit, threads=threads),
        )
    print(json.dumps(proved.to_dict()) if as_json else summary.of_bound(proved))
    raise typer.Exit(INTERRUPTED if proved.interrupted else 0)


@app.command()
def check(
    source: options.Source,
    plan: Annotated[str | None, typer.Argument(metavar="[SCHEDULE_FILE]", help="A plan saved by solve.")] = None,
    sequence: Annotated[
        str | None,
        typer.Option(metavar='"J3 J1 J2"', help="Job names, or numbers from 1, in place of a file."),
    ] = None,
    shop: options.Shop = None,
    objective: options.Objective = None,
    lambda_: options.Lambda = None,
    pick: options.Pick = None,
    jobs_as: options.JobsAs = None,
    as_json: options.Json = False,
) -> None:
    """Check a plan or a job order, and recompute its value.

    A plan's own shop, objective and lambda apply unless others are given. Exits 1 if it is infeasible.
    """
    from flowgap.cli import summary

    instance = flowgap.read(source, instance=pick, jobs_as=jobs_as)
    verdict = flowgap.check(instance, plan, sequence=sequence, shop=shop, objective=objective, lambda_=lambda_)
    print(json.dumps(verdict.to_dict()) if as_json else summary.of_verdict(verdict))
    raise typer.Exit(0 if verdict.feasible else INFEASIBLE)


@app.command()
def generate(
    jobs: Annotated[int, typer.Option(metavar="N", help="The number of jobs.")] = 10,
    stages: Annotated[int, typer.Option(metavar="N", help="The number of stages.")] = 5,
    kind: Annotated[
        str, typer.Option(metavar="hybrid|taillard", help="Jungwattanakit et al.'s distributions, or Taillard's.")
    ] = "hybrid",
    machines: Annotated[
        str | None, typer.Option(metavar="N|LOW-HIGH", help="Machines a stage: 1-3 for hybrid, 1 for taillard.")
    ] = None,
    decimals: Annotated[int, typer.Option(metavar="N", help="Decimals of a hybrid shop's times.")] = 0,
    seed: options.Seed = 0,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="A .json file; else standard output.")] = None,
) -> None:
    """Draw a random instance."""
    from flowgap.instances.json_instance import to_json

    instance = flowgap.generate(jobs, stages, kind=kind, machines=options.span(machines), decimals=decimals, seed=seed)
    if output is None:
        print(to_json(instance), end="")
    elif not _save(instance, output):
        raise typer.Exit(BAD_INPUT)


@app.command()
def methods(as_json: options.Json = False) -> None:
    """List the methods and their parameters."""
    from flowgap.cli.catalogue import catalogue

    print(json.dumps(flowgap.list_methods()) if as_json else catalogue())
