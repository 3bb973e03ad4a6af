"""Scenario files: the shipped ones, and reading any of them as written."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError, nearest
from ..files.text import read_toml
from ..files.typed_values import storable
from ..parameters import Tree, tidy_keys, value_at, with_value
from ..policy import OWN_PRICE
from ..schema import FORMAT_VERSION, check_format_version
from ..shipped import DATA, EDITIONS

POLICIES = DATA / "policies"
MATRICES = DATA / "elasticities"
DEFAULT_SCENARIOS = ("midnight", "1am", "2am", "mup-10")
MOST_SCENARIOS = 200
_TITLES = {"treasury-duties": "Treasury duties"}
"""Of the shipped scenarios that are known by more than what their levers do."""


@dataclass(frozen=True)
class ScenarioFile:
    """A scenario as written, with its name filled in. `source` is what error messages call it."""

    source: str
    tree: Tree
    is_shipped: bool
    title: str
    """A user's own name for it. If empty, its levers make its title."""
    region: str = ""
    """The one that it was written for, if it says."""


def long_name(region: str) -> str:
    """An edition's year stands for its region, unless the user has a region in a folder of that name."""
    return region if (Path(region) / "region.toml").is_file() else EDITIONS.get(region, region)


def shipped_scenarios() -> dict[str, Path]:
    """Shipped files by name. A folder is a set of scenarios that run together."""
    files = sorted(POLICIES.rglob("*.toml"), key=lambda path: (path.parent != POLICIES, path.stem))
    return {path.stem: path for path in files} | {
        path.parent.name: path.parent for path in files if path.parent != POLICIES
    }


def shipped_matrices() -> list[str]:
    return [OWN_PRICE, *sorted(path.stem for path in MATRICES.glob("*.csv"))]


def matrix_path(matrix: str) -> Path:
    if matrix in shipped_matrices():
        return MATRICES / f"{matrix}.csv"
    if not Path(matrix).is_file():
        hint = nearest(Path(matrix).name, shipped_matrices())
        raise InputError(f"price.matrix: {matrix!r} is neither a shipped matrix nor a file. {hint}")
    return Path(matrix)


def read_scenarios(scenarios: Sequence[str | Mapping[str, Any]]) -> list[ScenarioFile]:
    """Each is a shipped name, a TOML file, a folder of them, or a scenario's tables as a dict."""
    shipped = shipped_scenarios()
    found: list[Path | Mapping[str, Any]] = []
    for scenario in scenarios or DEFAULT_SCENARIOS:
        found += [scenario] if isinstance(scenario, Mapping) else _files(scenario, shipped)
    if len(found) > MOST_SCENARIOS:
        raise InputError(
            f"scenarios: {len(found)} is past the limit of {MOST_SCENARIOS} in a run. Split them."
        )
    return [_read(each, number) for number, each in enumerate(found, 1)]


def _files(scenario: str, shipped: dict[str, Path]) -> list[Path]:
    path = shipped.get(scenario, Path(scenario))
    try:
        files = sorted(filter(_is_toml, path.iterdir())) if path.is_dir() else [path] * path.exists()
    except OSError:
        files = []
    if not files or not scenario:
        nearby = map(str, Path().glob("*.toml"))
        hint = nearest(scenario, [*shipped, *nearby]) if not path.suffix else "Check the path."
        raise InputError(f"scenario {scenario!r} is not a shipped name, a file or a folder of them. {hint}")
    return files


def _is_toml(path: Path) -> bool:
    """Notepad adds .txt to the name that it is given."""
    return path.name.lower().endswith((".toml", ".toml.txt")) and not path.name.startswith(".")


def _read(scenario: Path | Mapping[str, Any], number: int) -> ScenarioFile:
    if isinstance(scenario, Path):
        name = scenario.stem.removesuffix(".toml")
        source = str(scenario)
        folder = scenario.parent
        written = read_toml(scenario)
    else:
        source = f"scenario {number}"
        name = f"scenario-{number}"
        folder = Path()
        written = scenario
    tree = {"name": storable(name)} | tidy_keys(written, source)
    check_format_version(tree.pop("format_version", FORMAT_VERSION), source)
    matrix = value_at(tree, "price.matrix")
    if isinstance(matrix, str) and matrix not in shipped_matrices():
        tree = with_value(tree, "price.matrix", str(folder / matrix))
    is_shipped = isinstance(scenario, Path) and POLICIES in scenario.parents
    title = _TITLES.get(name, "") if is_shipped else str(tree["name"])
    region = str(tree.pop("region", ""))
    is_beside_it = region and ((folder / region).is_file() or (folder / region / "region.toml").is_file())
    return ScenarioFile(
        source, tree, is_shipped, title, str(folder / region) if is_beside_it else long_name(region)
    )
