"""The base of every schema: strict keys, values as people type them, and one-line errors."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from .errors import InputError, nearest
from .files.typed_values import normal_name, parse_number, plain, quoted
from .groups import AGE_BANDS, DRINKER_GROUPS, QUINTILES, SEXES

FORMAT_VERSION = 1
"""Of scenario files, region folders and result folders."""


class Schema(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        if isinstance(given, cls) or (type(given) is dict and given.keys() <= _keys_of(cls)):
            return given
        if not isinstance(given, Mapping):
            keys = ", ".join([*cls.model_fields][:3])
            hint = f"with keys such as {keys}." if keys else "with no keys. To switch it off, remove it."
            raise ValueError(f"this must be a table {hint}")
        for key in given:
            if (
                key in ("start", "end", "description", "cost_a_year", "region")
                and key not in cls.model_fields
            ):
                raise ValueError(
                    f"unknown key {quoted(key)}. In a scenario, move it above the first [table]."
                )
            if key not in cls.model_fields:
                raise ValueError(f"unknown key {quoted(key)}. {nearest(str(key), cls.model_fields)}")
        return given


@cache
def _keys_of(schema: type[Schema]) -> frozenset[str]:
    return frozenset(schema.model_fields)


SchemaT = TypeVar("SchemaT", bound=Schema)


def validated(schema: type[SchemaT], given: Any, source: Callable[[str], str]) -> SchemaT:
    """Build a schema, or raise its first fault. `source` names where a dotted key came from."""
    try:
        return schema.model_validate(given)
    except ValidationError as error:
        fault = error.errors()[0]
        key = ".".join(str(part) for part in fault["loc"] if isinstance(part, str) and part != "[key]")
        if fault["type"] == "missing":
            problem = "a value is missing. Add it."
        elif fault["type"] == "value_error":
            problem = fault["msg"].removeprefix("Value error, ")
        else:
            rule = fault["msg"].replace("Input should", "It should")
            problem = f"{quoted(fault['input'])} is not possible. {rule}."
        raise InputError(": ".join(part for part in (source(key), key, problem) if part)) from None


def check_format_version(version: object, source: str) -> None:
    if isinstance(version, bool) or not isinstance(version, int) or version < 1:
        raise InputError(
            f"{source}: format_version {quoted(version)} is not possible. Write {FORMAT_VERSION}."
        )
    if version > FORMAT_VERSION:
        raise InputError(
            f"{source}: format_version is {version}, and this Lastround reads up to {FORMAT_VERSION}. "
            "Install a newer Lastround."
        )


def _number(given: Any) -> float:
    if type(given) in (float, int) and -1e30 < given < 1e30:
        return given  # Nearly every number, and a parameter draw checks thousands.
    given = given.tolist() if hasattr(given, "tolist") else given
    if isinstance(given, bool) or not isinstance(given, int | float | str):
        raise ValueError(f"{quoted(given)} is not a number. Write one in digits.")
    number = parse_number(given) if isinstance(given, str) else given
    if not (abs(number) < 1e30 and math.isfinite(number)):
        raise ValueError(f"{quoted(given)} is not possible. Write an ordinary number.")
    return number


def one_of(*choices: str) -> BeforeValidator:
    def choose(given: object) -> str:
        if isinstance(given, str) and given in choices:
            return given
        for choice in choices:
            if normal_name(str(given)) == normal_name(choice):
                return choice
        raise ValueError(f"{quoted(given)} is unknown. {nearest(str(given), choices)}")

    return BeforeValidator(choose)


def _each(names: Sequence[str], given: Any) -> list[Any]:
    """One value for each name, from one value for all, a list in order, or a table by name."""
    if isinstance(given, dict):
        by_name = {plain(str(key)): value for key, value in given.items()}
        if unknown := by_name.keys() - map(plain, names):
            key = min(unknown)
            raise ValueError(f"unknown key {quoted(key)}. {nearest(key, names)}")
        if len(by_name) < len(names):
            raise ValueError(f"give a value for each of {', '.join(names)}.")
        return [by_name[plain(name)] for name in names]
    if not isinstance(given, list | tuple):
        return [given] * len(names)
    if len(given) != len(names):
        raise ValueError(f"give {len(names)} values, for {', '.join(names)}; there are {len(given)}.")
    return list(given)


def _rows_by_wealth(names: Sequence[str]) -> BeforeValidator:
    """A row of quintiles for each name. A table by name is by row; anything else serves every row."""

    def rows(given: Any) -> list[Any]:
        by_row = isinstance(given, Mapping) and not all(key.upper() in QUINTILES for key in given)
        return _each(names, given) if by_row else [given] * len(names)

    return BeforeValidator(rows)


T = TypeVar("T")
Number = Annotated[float, BeforeValidator(_number)]
Whole = Annotated[int, BeforeValidator(_number)]
Share = Annotated[Number, Field(ge=0, le=1)]
Percent = Annotated[Number, Field(ge=0, le=100)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Name = Annotated[str, BeforeValidator(lambda given: normal_name(str(given)))]

BySex = Annotated[tuple[T, ...], BeforeValidator(lambda given: _each(SEXES, given))]
ByWealth = Annotated[tuple[T, ...], BeforeValidator(lambda given: _each(QUINTILES, given))]
ByAgeBand = Annotated[tuple[T, ...], BeforeValidator(lambda given: _each(AGE_BANDS, given))]
ByDrinker = Annotated[tuple[T, ...], BeforeValidator(lambda given: _each(DRINKER_GROUPS[1:], given))]
BySexAndWealth = Annotated[tuple[ByWealth[T], ...], _rows_by_wealth(SEXES)]
ByDrinkerAndWealth = Annotated[tuple[ByWealth[T], ...], _rows_by_wealth(DRINKER_GROUPS[1:])]
