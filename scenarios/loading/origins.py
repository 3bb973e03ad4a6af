"""Whose each value is. A shipped source belongs to the shipped value, and does not pass to one that replaces it."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ..files.text import read_toml
from ..parameters import Provenance, Tree, tidy_keys, value_at
from ..shipped import REGIONS
from ..uncertainty import Distribution
from .extra_files import SHARED_EXTRAS

_REPLACED = "The user's own value, in place of the shipped one"


class _Shipped(NamedTuple):
    owner: str
    folder: Path
    value: Any
    draw: Tree | None

    @property
    def file(self) -> Path:
        """Of a table. A region that lacks the file has that of the one it is based on."""
        own = self.folder / self.value
        return (
            own if own.exists() else REGIONS / read_toml(self.folder / "region.toml")["based_on"] / self.value
        )


def with_origins(
    values: Tree, provenance: dict[str, Provenance], folders: Sequence[Path], file: Callable[[str], Path]
) -> dict[str, Provenance]:
    """`folders` has the region's own folder and then those it is based on. `file` finds a table's file."""

    def placed(key: str, about: Provenance) -> Provenance:
        value, cited = value_at(values, key), _shipped().get((key, about.source), [])
        same = [each for each in cited if each.value == value]
        if key.startswith("tables."):
            same = [each for each in cited if _lines(file(str(value))) == _lines(each.file)]
        if cited and not same:
            return about.model_copy(update={"source": _REPLACED, "status": "assumed"})
        if not same:
            return about
        nearest = next((each for folder in folders for each in same if each.folder == folder), same[0])
        if about.draw and nearest.draw and about.draw != (shipped := Distribution(**nearest.draw)):
            source = _REPLACED if about.draw.source == shipped.source else about.draw.source
            return about.model_copy(
                update={"is_shipped": True, "draw": about.draw.model_copy(update={"source": source})}
            )
        origin = (
            {} if nearest.folder == folders[0] else {"origin": "inherited", "inherited_from": nearest.owner}
        )
        return about.model_copy(update={"is_shipped": True} | origin)

    return {key: placed(key, about) for key, about in provenance.items()}


@cache
def _shipped() -> dict[tuple[str, str], list[_Shipped]]:
    """By key and source."""
    files = [(f"the {path.stem} extra", SHARED_EXTRAS, path) for path in sorted(SHARED_EXTRAS.glob("*.toml"))]
    files += [
        (each.name, each, path) for each in sorted(REGIONS.iterdir()) for path in each.glob("**/*.toml")
    ]
    found: dict[tuple[str, str], list[_Shipped]] = {}
    for owner, folder, path in files:
        for key, entry in _sourced(tidy_keys(read_toml(path), str(path)), ""):
            found.setdefault((key, entry["source"]), []).append(
                _Shipped(owner, folder, entry["value"], entry.get("draw"))
            )
    return found


def _sourced(tree: Tree, prefix: str) -> Iterator[tuple[str, Tree]]:
    for name, node in tree.items():
        if isinstance(node, dict) and "value" not in node:
            yield from _sourced(node, f"{prefix}{name}.")
        elif isinstance(node, dict) and "source" in node:
            yield prefix + name, node


def _lines(path: Path) -> list[bytes] | None:
    """However the lines end. A file that cannot be read is left for its reader to refuse."""
    try:
        return path.read_bytes().removeprefix(b"\xef\xbb\xbf").splitlines()
    except (OSError, ValueError):
        return None
