"""The commands on one instance. Each imports what it needs when it runs, so that --help answers at once."""

import json
from pathlib import Path
from typing import Annotated

import typer

import flowgap
from flowgap.cli import endings, options
from flowgap.cli.reading import Reading, with_reading
from flowgap.core.problem.shops import BLOCKING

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
            help="Save the plan as data (.xlsx, .ods, .csv, .json), as a page with its chart and dispatch lists "
            "(.html), or as a Gantt chart (.png, .svg). May be repeated.",
        ),
    ] = None,
    from_plan: Annotated[
        str | None,
        typer.Option(
            "--from",
            metavar="PLAN",
            help="Start from this saved plan, and report what changed. 'given' stands for the file's own job order.",
        ),
    ] = None,
    freeze_until: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help="Keep all work that the plan in --from starts before this time, which is a number or a date.",
        ),
    ] = None,
    now: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help="Plan again from this time, which is a number or a date. Work that has begun stays as it is. It needs "
            "--from, whose shop and objective become the defaults.",
        ),
    ] = None,
    actuals: Annotated[
        str | None,
        typer.Option(
            metavar="FILE",
            help="What really happened before --now: the old plan's workbook with its sheet Actuals filled in, or a "
            "table with the columns job, stage, machine, start, end and remaining.",
        ),
    ] = None,
    checkpoint: options.Checkpoint = None,
    scheduler: options.ProofScheduler = None,
    worker_wait: options.WorkerWait = None,
) -> None:
    """Find a good schedule, and prove how close to the best it is.

    The answer has the schedule's value, a lower bound that no schedule can beat, and the gap between the two. Ctrl-C
    stops the search and keeps the best schedule so far. The exit status is 1 if no schedule exists, or if none was
    found in time.
    """
    from flowgap.cli import live, summary

    instance = reading.read(source)
    room = _BYTES_AN_OPERATION * len(instance.jobs) * len(instance.stages)
    endings.require_outputs("Result", output or [], source, room)
    endings.require_apart(checkpoint, output or [])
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
            **options.given(checkpoint=checkpoint, scheduler=scheduler, worker_wait=worker_wait),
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
    output: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="Save a certificate (.json), which 'flowgap check' confirms. The bound is then the one that the "
            "certificate proves, and auto runs only methods that have one.",
        ),
    ] = None,
) -> None:
    """Prove a lower bound: a value that no schedule can beat.

    The exit status is 1 if it proves that no schedule exists.
    """
    from flowgap.cli import live, summary

    instance = reading.read(source)
    endings.require_outputs("Bound", output or [], source)
    if shop is None and reading.options["buffer"] == 0:
        shop = BLOCKING  # so that the certificate names it
    with live.progress_line() as progress:
        proved = flowgap.bound(
            instance,
            certify=bool(output),
            method=method,
            parameters=options.parameters(settings),
            progress=progress,
            **options.given(shop=shop, objective=objective, lambda_=lambda_),
            **options.given(time_limit=time_limit, threads=threads),
        )
    try:
        print(json.dumps(proved.to_dict()) if as_json else summary.of_bound(proved), flush=True)
    finally:  # a closed pipe must not cost the certificate
        written = endings.saved_bound(proved, output or [])
    found = endings.INFEASIBLE if proved.message else 0
    raise typer.Exit(endings.INTERRUPTED if proved.interrupted else found if written else endings.BAD_INPUT)


@with_reading
def check(
    reading: Reading,
    source: options.Source,
    plan: Annotated[
        str | None,
        typer.Argument(
            metavar="[FILE]", help="A plan that solve saved, edited or not, or a certificate that bound saved."
        ),
    ] = None,
    sequence: Annotated[
        str | None,
        typer.Option(
            metavar='"J3 J1 J2"', help="A job order to check in place of a file: job names, or numbers from 1."
        ),
    ] = None,
    shop: options.Shop = None,
    objective: options.Objective = None,
    lambda_: options.Lambda = None,
    as_json: options.Json = False,
    from_plan: Annotated[
        str | None,
        typer.Option("--from", metavar="PLAN", help="An old plan, against which the term 'changes' is counted."),
    ] = None,
) -> None:
    """Check a plan or a job order, and recompute its value. Or check the certificate of a lower bound.

    The shop, objective and lambda are those of the file, unless you give others. The file does not hold rules such as
    --buffer, so give those again. The exit status is 1 if the plan breaks a rule, or if the certificate does not prove
    its claim for this instance.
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
    raise typer.Exit(0 if verdict.holds else endings.INFEASIBLE)


def methods(as_json: options.Json = False) -> None:
    """List the methods and their parameters."""
    from flowgap.cli.catalogue import catalogue

    print(json.dumps(flowgap.list_methods()) if as_json else catalogue())
