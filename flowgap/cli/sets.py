"""The command `instances`: the public benchmark sets, or some of their instances, as text or JSON."""

import json
import textwrap
from typing import Annotated, Any

from typer import Argument, Option

import flowgap
from flowgap.cli import options
from flowgap.core.errors import InputError
from flowgap.core.words import counted


def instances(
    names: Annotated[
        list[str] | None,
        Argument(metavar="[NAME]...", help="Sets, ranges or instances to list one by one, such as orlib or car1-car8."),
    ] = None,
    fetch: Annotated[bool, Option("--fetch", help="Download the named instances now, to use them offline.")] = False,
    as_json: options.Json = False,
) -> None:
    """List the public benchmark sets, with their sizes and sources.

    The other commands take these instances by name.
    """
    if fetch and not names:
        raise InputError("Say what to fetch, as in: flowgap instances vrf-small --fetch")
    found = flowgap.list_instances(",".join(names), fetch=fetch) if names else flowgap.list_sets()
    print(json.dumps(found) if as_json else _table(found) if names else _sets(found))


def _sets(sets: list[dict[str, Any]]) -> str:
    from flowgap.instances.sets import cache

    closing = (
        f"A file is downloaded on first use, and kept in {cache.folder()}\n"
        "`flowgap instances SET` lists a set's instances, and --fetch downloads them."
    )
    return "\n\n".join([*map(_paragraph, sets), closing])


def _paragraph(public: dict[str, Any]) -> str:
    jobs, stages = (" to ".join(map(str, dict.fromkeys(public[key]))) for key in ("jobs", "stages"))
    rows = {
        "sizes": f"{jobs} jobs, {stages} stages",
        "content": public["content"],
        "problem": f"{public['shop']} shop, {public['objective']}",
        "best known": f"for {public['best_known'] or 'none'} of them",
        "authors": public["authors"],
        "source": public["source"] or "generated from the published seeds, with no download",
    }
    if public["source"]:
        rows["downloaded"] = f"{public['cached'] or 'none'} of them"
    title = f"{public['name']}: {counted(public['instances'], 'instance')}, {public['first']} to {public['last']}"
    return "\n".join([title, *(f"  {label:<12}{text}" for label, text in rows.items())])


def _table(found: list[dict[str, Any]]) -> str:
    """Each caution stands once, under the table, and the rows give its number."""
    cautions = list(dict.fromkeys(each["caution"] for each in found if each["caution"]))
    width = max(len(each["name"]) for each in [*found, {"name": "instance"}])
    lines = [f"{'instance':<{width}}  jobs  stages  offline  best known"]
    for each in found:
        known = f"{'-' if each['best_known'] is None else each['best_known']}{' (optimal)' * each['optimal']}"
        known += f" [{cautions.index(each['caution']) + 1}]" if each["caution"] else ""
        offline = "yes" if each["cached"] else "no"
        lines.append(f"{each['name']:<{width}}  {each['jobs']:>4}  {each['stages']:>6}  {offline:<7}  {known}")
    notes = [textwrap.fill(f"[{i}] {text}", 100, subsequent_indent="    ") for i, text in enumerate(cautions, 1)]
    return "\n".join([*lines, *[""] * bool(notes), *notes])
