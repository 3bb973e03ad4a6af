"""Region folders: finding one, reading its TOML files with whatever they build on, and copying one."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from pathlib import Path

import tomli_w

from ..errors import InputError, nearest
from ..files.publishing import staged
from ..files.text import read_toml
from ..files.typed_values import quoted
from ..parameters import Provenance, Tree, merged, split_provenance, tidy_keys, value_at, with_value
from ..schema import FORMAT_VERSION, check_format_version
from ..shipped import PLACE, PROVINCE, REGIONS
from .extra_files import SHARED_EXTRAS, adjustments, keys_added, laid_together, shared_extra, shared_extras
from .origins import with_origins
from .price_years import in_own_rand
from .scenario_files import long_name
from .upgrades import upgraded_region

_HEALTH_KEYS = ("conditions", "covariances")


@dataclass(frozen=True)
class RegionFolder:
    """`folders` has the region's own folder and then those it is based on. `tree` is as written."""

    folders: tuple[Path, ...]
    tree: Tree
    only_file: Path | None = None
    """If the region is one file among others, and not a folder of its own."""

    @property
    def is_a_copy(self) -> bool:
        """Whether it is a user's own and inherits nothing."""
        return self.folders[-1].parent != REGIONS

    def source(self, key: str) -> str:
        """The file in which a dotted key is written."""
        return str(
            self.only_file
            or self.folders[0] / ("conditions.toml" if key.startswith(_HEALTH_KEYS) else "region.toml")
        )

    def file(self, name: str) -> Path:
        """A file in the nearest folder that has it."""
        paths = [folder / name for folder in (*self.folders, SHARED_EXTRAS)]
        return next((path for path in paths if path.exists()), paths[0])

    def keys_from(self, extra: str) -> list[str]:
        """The keys that this region has only while a shared extra is on."""
        return [*keys_added(shared_extra(extra), self.tree)]

    def parameters(self, extras: Sequence[str]) -> tuple[Tree, dict[str, Provenance]]:
        """Plain values in the region's own rand, and their provenance, with its extras and the named ones."""
        tree = laid_together(self.tree, self.folders, extras, _read)
        values, provenance = split_provenance(tree, str(self.folders[0]))
        provenance = with_origins(values, provenance, self.folders, self.file)
        return in_own_rand(values, provenance, self.source("price_index"))


def shipped_regions() -> list[str]:
    return sorted(path.name for path in REGIONS.iterdir() if path.is_dir())


def read_region_folder(region: str) -> RegionFolder:
    if region.startswith(PLACE):
        whole = read_region_folder(PROVINCE)
        return replace(whole, tree=whole.tree | {"place": region.removeprefix(PLACE)})
    path = REGIONS / region if region in shipped_regions() else Path(region)
    is_one_file = path.suffix.lower() == ".toml" and path.is_file() and path.name != "region.toml"
    folder = path.parent if path.is_file() else path
    file = path if is_one_file else folder / "region.toml"
    if not file.is_file() or (path.is_file() and path != file):
        hint = nearest(region, shipped_regions())
        raise InputError(f"region: {region!r} is not a shipped region or a folder with a region.toml. {hint}")
    tree = _read(file)
    if not is_one_file and (folder / "conditions.toml").exists():
        tree = merged(tree, _read(folder / "conditions.toml"))
    only_file = file if is_one_file else None
    tree = upgraded_region(tree, lambda: _read(REGIONS / "western-cape" / "region.toml"))
    based_on = tree.pop("based_on", None)
    without = tree.pop("without", [])
    if based_on is None:
        return RegionFolder((folder,), tree, only_file)
    if based_on not in shipped_regions():
        hint = nearest(str(based_on), shipped_regions())
        raise InputError(f"{file}: based_on: {quoted(based_on)} is not shipped. {hint}")
    base = read_region_folder(based_on)
    inherited = base.tree
    for key in map(str, without if isinstance(without, list) else [without]):
        if value_at(inherited, key) is None:
            raise InputError(f"{file}: without: {based_on} has no {quoted(key)}. Remove it.")
        inherited = with_value(inherited, key, None)
    return RegionFolder((folder, *base.folders), merged(inherited, tree), only_file)


def copy_region(region: str, target: Path) -> None:
    """Write a copy of a region that stands alone."""
    source = read_region_folder(long_name(region))
    if source.only_file or region.startswith(PLACE):
        raise InputError(
            f"{region}: only a whole folder is copied. Copy {PROVINCE}, and make the same changes to it."
        )
    if target.exists() and (target.is_file() or any(target.iterdir())):
        raise InputError(f"{target}: this already exists. Name a new folder, so that nothing is overwritten.")
    with staged(target, last="region.toml") as scratch:
        # Contents only: the copy must be editable even when the install is read-only.
        for path in source.folders[0].rglob("*"):
            if path.is_file() and target not in path.parents:
                copy = scratch / path.relative_to(source.folders[0])
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, copy)
        if len(source.folders) > 1:
            for name in shared_extras():
                if files := [_read(path) for path in adjustments(source.folders, name)]:
                    (scratch / "extras").mkdir(exist_ok=True)
                    text = tomli_w.dumps(reduce(merged, files))
                    (scratch / "extras" / f"{name}.toml").write_text(text, encoding="utf-8")
            for name in source.parameters(())[0]["tables"].values():
                if not Path(name).is_absolute():
                    shutil.copyfile(source.file(name), scratch / name)
            health = {key: source.tree[key] for key in _HEALTH_KEYS if key in source.tree}
            rest = {key: value for key, value in source.tree.items() if key not in health}
            (scratch / "conditions.toml").write_text(tomli_w.dumps(health), encoding="utf-8")
            text = tomli_w.dumps({"format_version": FORMAT_VERSION, **rest})
            (scratch / "region.toml").write_text(text, encoding="utf-8")


def _read(path: Path) -> Tree:
    tree = tidy_keys(read_toml(path), str(path))
    check_format_version(tree.pop("format_version", FORMAT_VERSION), str(path))
    return tree
