"""The commands study and report."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import flowgap
from flowgap.cli import endings, options
from flowgap.cli.reading import with_rules
from flowgap.core.words import printable


@with_rules
def study(
    rules: dict[str, Any],
    instances: Annotated[
        list[str], Option(metavar="LIST", help="Files, patterns, and public sets or ranges such as ta001-ta010.")
    ],
    methods: Annotated[
        list[str],
        Option(
            metavar="LIST",
            help="The methods, separated by commas. Each is a name from 'flowgap methods', your own function as "
            "FILE.py:FUNCTION, or a .csv file of another program's results.",
        ),
    ],
    db: Annotated[
        Path,
        Option(metavar="FILE", help="The file that stores the runs. Repeat the command to do the runs that it lacks."),
    ],
    seeds: Annotated[
        int, Option(metavar="N", help="The number of runs of each method on each instance, each with its own seed.")
    ] = 1,
    shop: options.Shop = None,
    objective: options.Objective = None,
    lambda_: Annotated[
        list[float] | None,
        Option(
            "--lambda",
            metavar="L",
            help="The makespan's factor in makespan-tardy; 0.5 by default. Repeat it to try several.",
        ),
    ] = None,
    then: options.Then = None,
    settings: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="[METHOD.]KEY=A,B,C",
            help="Try each of these values of a parameter, as in ig-rs.d=2,4. May be repeated.",
        ),
    ] = None,
    time_limit: options.TimeLimit = None,
    time_factor: Annotated[
        float | None,
        Option(metavar="MS", help="Give each run MS × jobs × stages milliseconds, in place of --time-limit."),
    ] = None,
    iterations: options.Iterations = None,
    threads: Annotated[int, Option(metavar="N", help="The number of threads of each run.")] = 1,
    workers: Annotated[
        int | None, Option(metavar="N", help="The number of runs at a time. By default as many as the cores allow.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="A Dask scheduler, in place of local processes.")
    ] = None,
    worker_wait: Annotated[
        float | None, Option(metavar="SECONDS", help="How long to wait while the cluster has no worker; 30 by default.")
    ] = None,
    stop_after: Annotated[
        float | None,
        Option(
            metavar="SECONDS",
            help="Stop a run that takes longer than this. The default is twice its time limit plus 120 seconds.",
        ),
    ] = None,
    retry_failed: Annotated[bool, Option("--retry-failed", help="Do the runs that failed again.")] = False,
    as_json: options.Json = False,
) -> None:
    """Run several methods on many instances, and store every run.

    Each method runs on each instance, with each combination of parameters and each seed. A table of the results is
    printed at the end, and 'flowgap report' shows more.
    """
    found = flowgap.study(
        instances[0] if len(instances) == 1 else ",".join(instances),
        ",".join(methods),
        db=db,
        grid={key: list(map(options.typed, values.split(","))) for key, values in options.parameters(settings).items()},
        then=then or None,
        seeds=seeds,
        threads=threads,
        worker_wait=worker_wait,
        stop_after=stop_after,
        retry_failed=retry_failed,
        progress=True,
        **rules,
        **options.given(shop=shop, objective=objective, lambda_=lambda_ or None, workers=workers, scheduler=scheduler),
        **options.given(time_limit=time_limit, time_factor=time_factor, iterations=iterations),
    )
    _print(found, as_json)
    all_failed = len(found.failures) == len(found.runs)
    raise typer.Exit(endings.INTERRUPTED if found.interrupted else endings.BAD_INPUT if all_failed else 0)


def report(
    db: Annotated[str, Argument(metavar="DB", help="The file that a study was given as --db.")],
    reference: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="What the mean deviations are measured against: optimum, 'best bound', 'best found' or 'best known'. "
            "The default is 'best known' if every instance has such a value, and otherwise 'best found'.",
        ),
    ] = None,
    as_json: options.Json = False,
    output: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE",
            help="Save the whole report (.html), its tables as LaTeX (.tex), the mean deviations (.md, .csv) or all "
            "runs (.json). May be repeated.",
        ),
    ] = None,
) -> None:
    """Print the results of a study, or save its report.

    The table shows each method's mean deviation: how far its values lie above a reference value.
    """
    from flowgap.studies.means import choose_reference

    found = flowgap.open_study(db)
    if reference:
        choose_reference(found, reference)
    endings.require_outputs("Study", output or [], db)
    try:
        _print(found, as_json)
    finally:
        written = endings.saved(found, output or [])
    raise typer.Exit(0 if written else endings.BAD_INPUT)


def _print(found: "flowgap.Study", as_json: bool) -> None:
    from flowgap.output.study_files import json_pieces
    from flowgap.studies.means import main_tables
    from flowgap.studies.results import record_of

    if as_json:
        sys.stdout.writelines(json_pieces(found))
        return
    print(record_of(found).summary)
    for of, _, table in main_tables(found):
        print(f"\nMean {of}, {printable(str(table.columns.name))}:")
        table = table.rename(index=printable, columns=printable).rename_axis(columns=None)
        print((table.T if table.shape[1] > 8 else table).to_string(float_format="{:z.2f}".format, na_rep=""))
