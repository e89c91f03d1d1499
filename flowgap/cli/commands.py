"""The commands on one instance. Each imports what it needs when it runs, so that --help answers at once."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

import flowgap
from flowgap.cli import endings, options
from flowgap.cli.reading import Reading, with_reading, with_rules

_BYTES_AN_OPERATION = 100


@with_reading
def solve(
    reading: Reading,
    source: options.Source,
    shop: options.Shop = None,
    objective: options.Objective = None,
    lambda_: options.Lambda = None,
    then: options.Then = None,
    method: options.Method = "auto",
    settings: options.Settings = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    as_json: options.Json = False,
    output: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="The plan (.xlsx, .ods, .csv, .json) or its chart (.html, .png, .svg). May be repeated.",
        ),
    ] = None,
    from_plan: Annotated[
        str | None,
        typer.Option("--from", metavar="PLAN", help="Improve this plan, or with 'given' the file's own order."),
    ] = None,
    freeze_until: Annotated[
        str | None, typer.Option(metavar="TIME", help="Keep what that plan starts before this time or date.")
    ] = None,
    now: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="Plan again from this time or date, for that plan's shop and objective."),
    ] = None,
    actuals: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="What really happened by --now: the plan's sheet Actuals, or such a table."),
    ] = None,
) -> None:
    """Find a schedule, with a lower bound and the gap.

    Exits 1 if there is none, or if none was found in time.
    """
    from flowgap.cli import live, summary

    instance = reading.read(source)
    room = _BYTES_AN_OPERATION * len(instance.jobs) * len(instance.stages)
    endings.require_outputs("Result", output or [], source, room)
    with live.progress_line() as progress:
        result = flowgap.solve(
            instance,
            method=method,
            parameters=options.parameters(settings),
            then=then or None,
            seed=seed,
            progress=progress,
            from_plan=instance if from_plan == source else from_plan,
            freeze_until=freeze_until,
            now=now,
            actuals=actuals,
            dates=reading.options["dates"],
            **options.given(shop=shop, objective=objective, lambda_=lambda_),
            **options.given(time_limit=time_limit, iterations=iterations, threads=threads),
        )
    try:
        print(json.dumps(result.to_dict()) if as_json else summary.of_result(result), flush=True)
    finally:  # a closed pipe must not cost the files
        written = endings.saved_result(result, output or [])
    found = 0 if result.schedule else endings.INFEASIBLE
    raise typer.Exit(endings.INTERRUPTED if result.interrupted else found if written else endings.BAD_INPUT)


@with_reading
def bound(
    reading: Reading,
    source: options.Source,
    shop: options.Shop = None,
    objective: options.Objective = None,
    lambda_: options.Lambda = None,
    method: options.Method = "auto",
    settings: options.Settings = None,
    time_limit: options.TimeLimit = None,
    threads: options.Threads = None,
    as_json: options.Json = False,
) -> None:
    """Prove a lower bound.

    Exits 1 if it proves that there is no schedule at all.
    """
    from flowgap.cli import live, summary

    instance = reading.read(source)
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
    raise typer.Exit(endings.INTERRUPTED if proved.interrupted else endings.INFEASIBLE if proved.message else 0)


@with_reading
def check(
    reading: Reading,
    source: options.Source,
    plan: Annotated[
        str | None, typer.Argument(metavar="[SCHEDULE_FILE]", help="A plan saved by solve, edited or not.")
    ] = None,
    sequence: Annotated[
        str | None,
        typer.Option(metavar='"J3 J1 J2"', help="Job names, or numbers from 1, in place of a file."),
    ] = None,
    shop: options.Shop = None,
    objective: options.Objective = None,
    lambda_: options.Lambda = None,
    as_json: options.Json = False,
    from_plan: Annotated[
        str | None, typer.Option("--from", metavar="PLAN", help="An old plan, against which changes are counted.")
    ] = None,
) -> None:
    """Check a plan or a job order, and recompute its value.

    A plan's own shop, objective and lambda apply unless others are given. Rules such as --buffer belong to the
    instance, so give those with which the plan was made. Exits 1 if it is infeasible.
    """
    from flowgap.cli import summary

    instance = reading.read(source)
    verdict = flowgap.check(
        instance,
        plan,
        sequence=sequence,
        shop=shop,
        objective=objective,
        lambda_=lambda_,
        dates=reading.options["dates"],
        from_plan=instance if from_plan == source else from_plan,
    )
    print(json.dumps(verdict.to_dict()) if as_json else summary.of_verdict(verdict))
    raise typer.Exit(0 if verdict.feasible else endings.INFEASIBLE)


@with_reading
def convert(
    reading: Reading,
    source: options.Source,
    target: Annotated[Path, typer.Argument(metavar="TARGET", help="A .json, .xlsx, .ods, .csv, .tsv or .txt file.")],
) -> None:
    """Write an instance in another format, without loss. The result also serves as a template."""
    endings.require_outputs("Instance", [target], source)
    raise typer.Exit(0 if endings.saved(reading.read(source), [target]) else endings.BAD_INPUT)


@with_rules
def generate(
    rules: dict[str, Any],
    jobs: Annotated[int, typer.Option(metavar="N", help="The number of jobs.")] = 10,
    stages: Annotated[int, typer.Option(metavar="N", help="The number of stages.")] = 5,
    kind: Annotated[
        str, typer.Option(metavar="hybrid|taillard", help="Jungwattanakit et al.'s distributions, or Taillard's.")
    ] = "hybrid",
    machines: Annotated[
        str | None, typer.Option(metavar="N|LOW-HIGH", help="Machines a stage: 1-3 for hybrid, 1 for taillard.")
    ] = None,
    decimals: Annotated[int, typer.Option(metavar="N", help="Decimals of a hybrid shop's times.")] = 0,
    deadlines: Annotated[float, typer.Option(metavar="SHARE", help="The share of the jobs with a deadline.")] = 0,
    down: Annotated[int, typer.Option(metavar="N", help="Down periods of each machine.")] = 0,
    seed: options.Seed = 0,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A file as for convert; else JSON on standard output.")
    ] = None,
) -> None:
    """Draw a random instance."""
    from flowgap.instances.json_instance import to_json

    drawn = options.given(kind=kind, machines=options.span(machines), decimals=decimals, deadlines=deadlines, down=down)
    instance = flowgap.generate(jobs, stages, seed=seed, **drawn, **rules)
    if output is None:
        print(to_json(instance), end="")
    elif not endings.saved(instance, [output]):
        raise typer.Exit(endings.BAD_INPUT)


def methods(as_json: options.Json = False) -> None:
    """List the methods and their parameters."""
    from flowgap.cli.catalogue import catalogue

    print(json.dumps(flowgap.list_methods()) if as_json else catalogue())
