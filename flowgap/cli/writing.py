"""The commands that write an instance: convert and generate."""

from pathlib import Path
from typing import Annotated, Any

import typer

import flowgap
from flowgap.cli import endings, options
from flowgap.cli.reading import Reading, with_reading, with_rules


@with_reading
def convert(
    reading: Reading,
    source: options.Source,
    target: Annotated[
        Path, typer.Argument(metavar="TARGET", help="The file to write: .json, .xlsx, .ods, .csv, .tsv or .txt.")
    ],
) -> None:
    """Write an instance in another format, without loss.

    The new file also holds the options given here, such as shifts and rules, and can serve as a template.
    """
    endings.require_outputs("Instance", [target], source)
    raise typer.Exit(0 if endings.saved(reading.read(source), [target]) else endings.BAD_INPUT)


@with_rules
def generate(
    rules: dict[str, Any],
    jobs: Annotated[int, typer.Option(metavar="N", help="The number of jobs.")] = 10,
    stages: Annotated[int, typer.Option(metavar="N", help="The number of stages.")] = 5,
    kind: Annotated[
        str,
        typer.Option(
            metavar="hybrid|taillard",
            help="hybrid has parallel machines, setups, releases and due dates, after Jungwattanakit et al. "
            "taillard has only processing times of 1-99.",
        ),
    ] = "hybrid",
    machines: Annotated[
        str | None,
        typer.Option(
            metavar="N|LOW-HIGH", help="The machines at each stage. The default is 1-3 for hybrid, and 1 for taillard."
        ),
    ] = None,
    decimals: Annotated[
        int, typer.Option(metavar="N", help="The number of decimals in the times of the kind hybrid.")
    ] = 0,
    deadlines: Annotated[
        float, typer.Option(metavar="SHARE", help="The share of the jobs that get a deadline, from 0 to 1.")
    ] = 0,
    down: Annotated[int, typer.Option(metavar="N", help="The number of down periods of each machine.")] = 0,
    seed: options.Seed = 0,
    output: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="The file to write: .json, .xlsx, .ods, .csv, .tsv or .txt. By default JSON is printed.",
        ),
    ] = None,
) -> None:
    """Make a random instance.

    The same options and seed always give the same instance.
    """
    from flowgap.instances.json_instance import to_json

    drawn = options.given(kind=kind, machines=options.span(machines), decimals=decimals, deadlines=deadlines, down=down)
    instance = flowgap.generate(jobs, stages, seed=seed, **drawn, **rules)
    if output is None:
        print(to_json(instance), end="")
    elif not endings.saved(instance, [output]):
        raise typer.Exit(endings.BAD_INPUT)
