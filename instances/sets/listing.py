"""`list_sets` and `list_instances`: the catalogue as plain data."""

from collections.abc import Iterable
from typing import Any

from flowgap.core.errors import InputError
from flowgap.instances.references import known_by_name
from flowgap.instances.sets import cache, catalogue
from flowgap.instances.sets.catalogue import Entry
from flowgap.instances.sets.names import hint, named
from flowgap.instances.sets.origins import SETS, PublicSet


def list_sets() -> list[dict[str, Any]]:
    """List the public benchmark sets that can be read by name. Nothing is downloaded.

    Returns:
        A dictionary for each set. `name`, `authors` and `content` describe the set, and `shop` and `objective` say
        what it was made for. `instances` counts its instances, whose names run from `first` to `last`. `jobs` and
        `stages` hold the least and the greatest size. `best_known` counts the instances that have a best-known value,
        and `cached` those that need no download. `source` is the address of the published files, in `repository` at
        `commit`, and `folder` is where flowgap keeps them. These four are None for Taillard's set, which is generated.

    Example:
        >>> import flowgap
        >>> [(each["name"], each["instances"]) for each in flowgap.list_sets()[:2]]
        [('taillard', 120), ('vrf-small', 240)]
    """
    return [_of_set(each, [entry for entry in catalogue.entries() if entry.set.name == each.name]) for each in SETS]


def list_instances(names: str | Iterable[str], *, fetch: bool = False) -> list[dict[str, Any]]:
    """List public instances, for example to read each one of a set in turn.

    Args:
        names: A set such as "vrf-small", a range such as "car1-car8", a group such as "VFR100_20", a pattern such as
            "SDST*_ta051", or one instance's name. Give several as a list, or with commas between them.
        fetch: If true, download the files that the cache lacks, so that the instances can then be read offline.

    Returns:
        A dictionary for each instance, with its `name`, `set`, `jobs` and `stages`. `best_known` is the best value on
        record for the set's own shop and objective, or None. `optimal` and `caution` are as in `BestKnown`. `url` is
        the address of the published file, `hash` is its hash, and `path` is where flowgap keeps it. These three are
        None for Taillard's instances. `cached` is true if no download is needed.

    Raises:
        InputError: A name is unknown, or a download fails.

    Example:
        >>> import flowgap
        >>> [(each["name"], each["best_known"]) for each in flowgap.list_instances("car1-car2")]
        [('car1', 7038), ('car2', 7166)]
    """
    found: dict[str, Entry] = {}
    for text in names.split(",") if isinstance(names, str) else map(str, names):
        if not (entries := named(text := text.strip())):
            advice = hint(text) or f"The sets are {', '.join(each.name for each in SETS)}."
            raise InputError(f"There is no public set or instance {text!r:.80}. {advice}")
        found |= {entry.name: entry for entry in entries}
    if fetch:
        cache.fetch(list(found.values()))
    return list(map(_of_instance, found.values()))


def _of_set(public: PublicSet, entries: list[Entry]) -> dict[str, Any]:
    origin, jobs, stages = public.origin, [each.jobs for each in entries], [each.stages for each in entries]
    return {
        "name": public.name,
        "authors": public.authors,
        "content": public.content,
        "shop": public.shop,
        "objective": public.objective,
        "instances": len(entries),
        "first": entries[0].name,
        "last": entries[-1].name,
        "jobs": [min(jobs), max(jobs)],
        "stages": [min(stages), max(stages)],
        "best_known": sum(known_by_name(each.name, public.shop, public.objective) is not None for each in entries),
        "cached": sum(map(cache.is_present, entries)) if origin else len(entries),
        "source": origin and origin.page,
        "repository": origin and origin.repository,
        "commit": origin and origin.commit,
        "folder": origin and str(cache.folder() / public.name),
    }


def _of_instance(entry: Entry) -> dict[str, Any]:
    known, origin = known_by_name(entry.name, entry.set.shop, entry.set.objective), entry.set.origin
    return {
        "name": entry.name,
        "set": entry.set.name,
        "jobs": entry.jobs,
        "stages": entry.stages,
        "best_known": known and known.value,
        "optimal": bool(known and known.optimal),
        "caution": known.caution if known else "",
        "url": origin and cache.url_of(entry),
        "hash": origin and entry.hash,
        "path": origin and str(cache.path_of(entry)),
        "cached": not origin or cache.is_present(entry),
    }
