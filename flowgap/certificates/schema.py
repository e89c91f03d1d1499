"""The form of a certificate's JSON. Whether its numbers prove anything is for the checker to say."""

from fractions import Fraction
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from flowgap.instances.json_files import List, Record

_Whole = Annotated[int, Field(gt=-(10**30), lt=10**30)]
_Ratio = Annotated[str, Field(pattern=r"^-?[0-9]{1,60}(/[1-9][0-9]{0,59})?$"), AfterValidator(Fraction)]
_Row = List[_Whole]


class _Part(Record):
    terms: Annotated[List[str], Field(min_length=1)]


class _Machines(_Part):
    kind: Literal["one-machine", "two-machine"]


class _Tour(_Part):
    kind: Literal["walks", "assignment"]
    unit: _Ratio
    prices: _Row


class _Positions(_Part):
    kind: Literal["positions"]
    unit: _Ratio
    supply: _Whole
    flows: List[_Row]
    prices: _Row
    shares: _Row
    groups: Annotated[List[_Row], Field(max_length=100)]


class _Loads(_Part):
    kind: Literal["loads"]
    stage: _Whole
    jobs: _Row
    weights: _Row


class _Changeovers(_Part):
    kind: Literal["changeovers"]
    families: List[_Row]


class _Stage(Record):
    families: _Row
    prices: List[List[_Row]]
    tolls: List[_Row]


class _Pair(Record):
    first: _Whole
    second: _Whole
    prices: _Row


class _Prices(_Part):
    kind: Literal["prices"]
    unit: _Ratio
    origin: _Ratio
    cell: _Ratio
    cells: _Whole
    stretches: List[_Row]
    stages: List[_Stage]
    pairs: List[_Pair]


_AnyPart = Annotated[_Machines | _Tour | _Positions | _Loads | _Changeovers | _Prices, Field(discriminator="kind")]


class Certificate(Record):
    """The name of the instance, the rules and the method are only for the reader."""

    format: Literal["flowgap certificate"]
    format_version: int
    instance: str = ""
    shop: str
    rules: List[str] = Field(default_factory=list)
    objective: str
    lambda_: float = Field(0.5, alias="lambda")
    method: str = ""
    bound: int | float
    parts: Annotated[List[_AnyPart], Field(max_length=16)]


def fields_of(value: Any) -> Any:
    """A record as a dict, and so for the records in its lists."""
    if isinstance(value, Record):
        return {key: fields_of(each) for key, each in value}
    is_of_records = isinstance(value, list) and value and isinstance(value[0], Record)
    return [fields_of(each) for each in value] if is_of_records else value
