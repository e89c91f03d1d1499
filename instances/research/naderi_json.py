"""The JSON of Naderi, Ruiz & Zandieh's hybrid shops, as distributed with henrikig/rust-ga."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from flowgap.core.data.parts import Job, Machine, Stage
from flowgap.core.problem.instance import Instance
from flowgap.instances.json_files import List, Record, fault_at, validate

_Amounts = List[Annotated[float, Field(ge=0)]]


class _File(Record):
    jobs: Annotated[int, Field(ge=1)]
    stages: Annotated[int, Field(ge=1)]
    machines: List[Annotated[int, Field(ge=1, le=1000)]]
    processing_times: List[_Amounts]  # [job][stage]; 0 is a skip
    setup_times: List[List[_Amounts]]  # [stage][previous][next]; the diagonal holds the first setups


def read_naderi(path: Path, text: str, content: Any) -> Instance:
    file = validate(_File, content, str(path), 1, text)

    def require(values: Any, shape: list[int], *steps: int | str) -> None:
        if len(values) != shape[0]:
            raise fault_at(str(path), text, steps, f"expected {shape[0]} entries but found {len(values)}")
        for i, inner in enumerate(values if shape[1:] else ()):
            require(inner, shape[1:], *steps, i)

    require(file.machines, [file.stages], "machines")
    require(file.processing_times, [file.jobs, file.stages], "processing_times")
    require(file.setup_times, [file.stages, file.jobs, file.jobs], "setup_times")
    stages = []
    for stage, (count, setups) in enumerate(zip(file.machines, file.setup_times, strict=True)):
        times, firsts = [row[stage] or None for row in file.processing_times], [row[j] for j, row in enumerate(setups)]
        stages.append(Stage([Machine(times, first_setups=firsts)] * count, setups=setups))
    return Instance([Job()] * file.jobs, stages, path.stem)
