"""Extras: files of further inputs that are switched on by name.

A shared extra holds no count for one place, so any region can use it, and whatever the region says outranks it. A
region's own extra outranks the region.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, reduce
from pathlib import Path

from ..errors import InputError, nearest
from ..files.text import read_toml
from ..files.typed_values import quoted
from ..parameters import Tree, merged, value_at, with_value
from ..shipped import DATA

SHARED_EXTRAS = DATA / "shared_extras"
_WHOLE_IN_A_COPY = ("qalys",)
"""Version 1.0 wrote these into every copy of a region, so such a file replaces the shared one."""
NIGHTS, ALL_CONDITIONS = "nights", "all-conditions"
OFF = "-"
"""Before a name, it switches off an extra that the region has on."""


def extra_names(given: object) -> list[str]:
    """From a list, or from text such as `crime,qalys`."""
    names = given if isinstance(given, list | tuple) else str(given).split(",")
    return [name for each in names if (name := str(each).strip())]


def shared_extras() -> list[str]:
    return sorted(path.stem for path in SHARED_EXTRAS.glob("*.toml"))


@cache
def shared_extra(name: str) -> Tree:
    """As written. It is kept between calls, so it must not be changed."""
    return read_toml(SHARED_EXTRAS / f"{name}.toml")


def keys_added(extra: Tree, region: Tree) -> Iterator[str]:
    """The dotted keys that an extra owns: its outermost ones that the region lacks."""
    whole = _whole_conditions(region)

    def added(table: Tree, prefix: str) -> Iterator[str]:
        for name, node in table.items():
            if value_at(region, prefix + name) is None:
                yield prefix + name
            elif isinstance(node, dict) and "value" not in node:
                yield from added(node, f"{prefix}{name}.")

    return added(_without_conditions(extra, whole), "")


def adjustments(folders: Sequence[Path], name: str) -> list[Path]:
    """These folders' files for a shared extra, the nearest last. Other extras hold counts, and are not inherited."""
    return [path for folder in reversed(folders) if (path := _path(folder, name)).is_file()]


def laid_together(
    tree: Tree, folders: Sequence[Path], asked: Sequence[str], read: Callable[[Path], Tree]
) -> Tree:
    """`tree` with the extras that it has on, and those asked for."""
    tree = dict(tree)
    names = _switched_on([*extra_names(tree.pop("extras", [])), *asked], folders[0])
    own = {name: read(path) for name in names if (path := _path(folders[0], name)).is_file()}
    defined = _whole_conditions(tree).union(*map(_whole_conditions, own.values()))
    for name in names:
        if name in shared_extras() and not (name in own and name in _WHOLE_IN_A_COPY):
            shared = read(SHARED_EXTRAS / f"{name}.toml")
            if excluded := set(shared.pop("excludes", [])) & set(names):
                raise InputError(
                    f"extras: {name} and {min(excluded)} would count the same deaths twice. Choose one."
                )
            shared = reduce(merged, map(read, adjustments(folders[1:], name)), shared)
            # The region's conditions keep their places, because causes strike in that order.
            tree = merged(merged(tree, _without_conditions(shared, defined)), tree)
            others = defined - _whole_conditions(own.get(name, {}))
            tree = merged(tree, _without_conditions(own.get(name, {}), others))
        else:
            tree = merged(tree, own[name])
    return tree


def _path(folder: Path, name: str) -> Path:
    return folder / "extras" / f"{name}.toml"


def _switched_on(asked: Sequence[str], folder: Path) -> list[str]:
    known = sorted({*shared_extras(), *(path.stem for path in folder.glob("extras/*.toml"))})
    names: dict[str, bool] = {}
    for each in asked:
        if (name := each.removeprefix(OFF)) not in known:
            raise InputError(f"extras: {folder / 'extras'} has no {quoted(name)}. {nearest(name, known)}")
        names[name] = name == each
    return [name for name, is_on in names.items() if is_on]


def _whole_conditions(tree: Tree) -> set[str]:
    """Those that it defines, and does not only adjust."""
    return {name for name, each in _conditions(tree).items() if isinstance(each, dict) and "kind" in each}


def _conditions(tree: Tree) -> Tree:
    return tree["conditions"] if isinstance(tree.get("conditions"), dict) else {}


def _without_conditions(tree: Tree, names: set[str]) -> Tree:
    """Without these conditions, or the covariances of their parameters."""
    for name in names:
        if name in _conditions(tree):
            tree = with_value(tree, f"conditions.{name}", None)
        for key, pair in dict(tree.get("covariances", {})).items():
            if any(each.startswith(f"conditions.{name}.") for each in value_at(pair, "between") or ()):
                tree = with_value(tree, f"covariances.{key}", None)
    return tree
