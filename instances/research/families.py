"""Which family of files a block of counts and rows belongs to. The families differ only in their shape.

plain       a row of times for each machine or each job, or a row for each job of "machine time" pairs
hybrid      plain, with a line of machines a stage before the times
due dates   the counts on two lines, a line of due dates, a row a job
setups      the counts on two lines, a row a job, a matrix of setups for each machine
factories   plain, with their number before the times. It is refused unless that is 1
flexible    the .fjs files of flexible job shops
"""

from dataclasses import replace

from flowgap.core.data.parts import Job
from flowgap.instances.research import flexible
from flowgap.instances.research.block import Block, Found
from flowgap.instances.research.lines import Line, is_whole, table_of
from flowgap.instances.research.sections import read_with_sections, with_setups

FACTORIES = "flowgap plans one shop, and does not share jobs out among several factories"
_FEW_MACHINES = 10


def read_block(block: Block) -> Found:
    """Read one instance, in whichever family its counts and rows belong to."""
    counts, rows = block.counts, block.rows
    if flexible.recognises(counts, rows) and (counts.others or not _is_plain(block)):
        return flexible.read_flexible(block)
    counts.require_size(block.path, block.context.jobs_as)
    for word in counts.others:
        if is_whole(word) and 1 < int(word) <= counts.jobs:
            raise block.fault(
                counts.line,
                f"the {word} after the counts could be a number of factories, and {FACTORIES}. Delete it if it is not, "
                "or say --jobs-as rows or --jobs-as columns if this line holds times",
            )
    if counts.others:
        block.note("set aside", counts.line, f"{' '.join(counts.others)!r:.40} after the counts")
    return read_with_sections(_without_factories(block), _read_times)


def _is_plain(block: Block) -> bool:
    return any(layout.fits(block.rows) for layout in block.layouts())


def _without_factories(block: Block) -> Block:
    """Drop a count of factories, which is a line by itself above wider rows. Refuse it unless it is 1."""
    rows, counts = block.rows, block.counts
    if len(rows) < 2 or not is_whole(rows[0].text) or rows[1].width == 1 or 1 in (counts.jobs, counts.machines):
        return block
    below = replace(block, rows=rows[1:])
    if not any(layout.fits(below.rows[: layout.height]) for layout in below.layouts()):
        if counts.length == 2:
            raise block.fault(
                rows[0],
                f"this is a third count, after those of the jobs and the machines. It may count factories, but "
                f"{FACTORIES}",
            )
        return block
    if int(rows[0].text) != 1:
        raise block.fault(rows[0], f"this line gives {rows[0].text} factories, but {FACTORIES}")
    block.note("set aside", rows[0], "one factory")
    return below


def _read_times(block: Block) -> Found:
    if block.counts.length == 2 and block.rows:
        return _read_under_two_lines(block)
    jobs, stages, rows = block.counts.jobs, block.counts.machines, block.rows
    if len(rows) > 1 and (parallel := _machine_counts(block, rows[0])):
        if rows[1].width == jobs and (jobs != stages or len(rows) == stages + 1):
            return block.known_as("columns", rows[1:]).read(parallel)
        if _is_plain(block.known_as("rows", rows[1:])):
            advice = "If it gives the machines of each stage, put the counts of jobs and stages on separate lines"
            raise block.fault(rows[0], f"there is a row too many; {block.counts.promise}. {advice}")
    return block.read()


def _read_under_two_lines(block: Block) -> Found:
    jobs, stages, (first, *rest) = block.counts.jobs, block.counts.machines, block.rows
    parallel = _machine_counts(block, first)
    if _is_plain(block):
        if parallel and max(parallel) <= _FEW_MACHINES < max(max(map(float, row.words)) for row in block.rows):
            block.note("read as times", first, "if it gives the machines of each stage, a job's row is missing")
        return block.read()
    if len(rest) == jobs == first.width and not (parallel and max(parallel) <= _FEW_MACHINES):
        instance, way = block.known_as("rows", rest).read()
        (dues,) = table_of(block.path, [first]).tolist()
        return block.instance([Job(due=due) for due in dues], instance.stages), way
    if len(block.rows) == jobs * (stages + 1) and jobs > 1:
        instance, way = block.known_as("rows", block.rows[:jobs]).read()
        return with_setups(block, instance, block.rows[jobs], block.rows[jobs:]), way
    if parallel:
        by_stage = jobs != stages and bool(rest) and rest[0].width == jobs
        return block.known_as("columns" if by_stage else "rows", rest).read(parallel)
    if len(rest) == jobs and first.width == stages:
        raise block.fault(
            first,
            f"expected the machines of {stages} stages, each from 1 to {max(jobs, _FEW_MACHINES)}, as in a hybrid "
            f"shop, or else there is a row too many; {block.counts.promise}",
        )
    return block.read()


def _machine_counts(block: Block, line: Line) -> list[int]:
    """The machines of each stage, if the line could give them."""
    most = max(block.counts.jobs, _FEW_MACHINES)
    are_counts = line.width == block.counts.machines and all(is_whole(w) and 1 <= int(w) <= most for w in line.words)
    return list(map(int, line.words)) if are_counts else []
