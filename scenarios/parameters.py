"""Trees of parameters: their values, where each came from, and changes to them by dotted key."""

import os
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from typing import Annotated, Any

from .errors import InputError, nearest
from .files.typed_values import normal_name, quoted, storable
from .schema import ByWealth, Positive, Schema, Whole, one_of, validated
from .uncertainty import Distribution

Tree = dict[str, Any]
_WORDS = ("name", "description", "label", "what", "source", "unit")


class OtherGradient(Schema):
    value: ByWealth[Positive]
    source: str = "The user's own value"


class Provenance(Schema):
    unit: str = ""
    rand_of: Whole | None = None
    source: str = "The user's own value"
    status: Annotated[str, one_of("published", "derived", "fitted", "assumed")] = "assumed"
    origin: Annotated[str, one_of("own", "inherited", "scaled", "set")] = "own"
    inherited_from: str = ""
    """The shipped region or extra that the value comes from, scaled or not, if it is not this region's own."""
    is_shipped: bool = False
    """Whether the value and its source came with Lastround, so that what is said of the shipped ones holds."""
    draw: Distribution | None = None
    published: OtherGradient | None = None
    alternative: OtherGradient | None = None


def tidy_keys(tree: Mapping[str, Any], source: str) -> Tree:
    """The same tree with every key in one spelling, so that `Closing Time` is `closing_time`.

    NumPy values and paths become plain ones, and words that will be shown become fit to show.
    """
    tidy: Tree = {}
    for key, value in tree.items():
        name = normal_name(storable(str(key)))
        if name in tidy:
            raise InputError(f"{source}: the key {quoted(key)} is there twice. Keep one.")
        value = value.tolist() if hasattr(value, "tolist") else value
        value = os.fspath(value) if isinstance(value, os.PathLike) else value
        value = _fit_to_show(value) if name.rpartition(".")[2] in _WORDS else value
        tidy[name] = tidy_keys(value, source) if isinstance(value, Mapping) else value
    return tidy


def _fit_to_show(words: Any) -> Any:
    if isinstance(words, Mapping) and "value" in words:
        return {**words, "value": _fit_to_show(words["value"])}
    return storable(words) if isinstance(words, str) else words


def merged(under: Tree, over: Tree) -> Tree:
    """`over` laid on `under`, table by table. A value with its provenance is replaced whole."""
    result = dict(under)
    for key, value in over.items():
        both_tables = _is_table(value) and _is_table(under.get(key))
        result[key] = merged(under[key], value) if both_tables else value
    return result


def split_provenance(tree: Tree, source: str, prefix: str = "") -> tuple[Tree, dict[str, Provenance]]:
    """The plain values of a tree, and the provenance of those that have one, by dotted key."""
    values: Tree = {}
    provenance: dict[str, Provenance] = {}
    for name, node in tree.items():
        key = prefix + name
        if _is_table(node):
            values[name], below = split_provenance(node, source, key + ".")
            provenance |= below
        elif isinstance(node, dict):
            values[name] = node["value"]
            about = {field: value for field, value in node.items() if field != "value"}
            provenance[key] = validated(Provenance, about, lambda _, key=key: f"{source}: {key}")
        else:
            values[name] = node
    return values, provenance


def leaves(tree: Tree, stop_at: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Every dotted key and its value. A table whose key is in `stop_at` counts as one value."""
    for name, node in tree.items():
        if isinstance(node, dict) and prefix + name not in stop_at:
            yield from leaves(node, stop_at, f"{prefix}{name}.")
        else:
            yield prefix + name, node


def value_at(tree: Tree, key: str) -> Any:
    """The value under a dotted key, or None."""
    node: Any = tree
    for name in key.split("."):
        node = node.get(name) if isinstance(node, dict) else None
    return node


def with_value(tree: Tree, key: str, value: Any) -> Tree:
    """A copy with `value` under a dotted key. A `*` stands for every key of its table; None removes."""
    name, _, rest = key.partition(".")
    result = dict(tree)
    for each in tree if name == "*" else [name]:
        if rest:
            below = tree.get(each)
            result[each] = with_value(below if isinstance(below, dict) else {}, rest, value)
        elif value is None:
            result.pop(each, None)
        else:
            result[each] = value
    return result


def with_values(tree: Tree, values: Mapping[str, Any]) -> Tree:
    """A copy with new values under dotted keys that it already has. The tables that they leave alone are shared."""
    result = dict(tree)
    for key, value in values.items():
        *tables, last = key.split(".")
        old, new = tree, result
        for name in tables:
            if new[name] is old[name]:
                new[name] = dict(old[name])
            old, new = old[name], new[name]
        new[last] = value
    return result


def first_number(value: Any) -> float:
    """Of a number, list or table."""
    while isinstance(value, dict | list | tuple):
        value = next(iter(value.values() if isinstance(value, dict) else value))
    return float(value)


def overlaps(key: str, other: str) -> bool:
    """Whether two dotted keys are the same, or one lies within the other."""
    return all(
        "*" in pair or pair[0] == pair[1] for pair in zip(key.split("."), other.split("."), strict=False)
    )


def lies_within(key: str, tables: Iterable[str]) -> bool:
    """Whether a dotted key is one of these, or is below one."""
    return any(f"{key}.".startswith(f"{each}.") for each in tables)


def parse_assignment(text: str) -> tuple[str, Any]:
    """The key and value of `KEY=VALUE`. A value is read as TOML where it can be, else as text."""
    key, equals, value = text.partition("=")
    if not (equals and key.strip() and value.strip()):
        raise InputError(f"--set {quoted(text)}: write KEY=VALUE, such as closing_time.elasticity=1.0.")
    try:
        return key.strip(), tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return key.strip(), value.strip()


def unknown_key(key: str, valid: Mapping[str, object] | list[str]) -> InputError:
    return InputError(f"--set: unknown key {quoted(key)}. {nearest(key, valid)}")


def _is_table(node: object) -> bool:
    return isinstance(node, dict) and "value" not in node
