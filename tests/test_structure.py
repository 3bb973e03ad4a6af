import ast
import subprocess
import sys
import tomllib
from collections import Counter
from graphlib import TopologicalSorter

import numpy as np
import pytest
from support import ROOT, study_and_setup

from lastround.scenarios.loading.inputs import read_inputs
from lastround.scenarios.settings import checked_settings
from lastround.sim.jobs.tasks import do_part
from lastround.sim.outcomes.run_record import parameter_rows

TOP_FOLDERS = ["scenarios", "agents", "calibration", "sim", "ui"]
LAYERS = [
    *("scenarios/errors", "scenarios/notices", "scenarios/groups", "scenarios/files", "scenarios"),
    *("scenarios/places", "scenarios/region_tables", "scenarios/loading"),
    *("agents/compiled", "agents"),
    *(
        "calibration/solve",
        "calibration/surveys",
        "calibration/drinking",
        "calibration",
        "calibration/triangulation",
    ),
    *("sim/engine/kernel", "sim/engine", "sim/outcomes", "sim/jobs", "sim", "sim/checks"),
    *(
        "ui/words",
        "ui/findings",
        "ui/worth_lines",
        "ui/stories",
        "ui/reports",
        "ui/brief",
        "ui/explorer",
        "ui/commands",
        "ui",
    ),
]
"""Each imports only from itself and from those before it. A module belongs to the longest name that it is under."""
MOST_MODULES = 13
MODULES = [path.relative_to(ROOT) for folder in TOP_FOLDERS for path in (ROOT / folder).rglob("*.py")]


def layer_of(module):
    return max((layer for layer in LAYERS if f"{module}/".startswith(f"{layer}/")), key=len)


def imports_of(path):
    for node in ast.walk(ast.parse((ROOT / path).read_text())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert "lastround" not in ast.unparse(node), path
        if isinstance(node, ast.ImportFrom) and node.level:
            base = "/".join([*path.parts[: -node.level], *filter(None, (node.module or "").split("."))])
            yield from (f"{base}/{each.name}" if (ROOT / base).is_dir() else base for each in node.names)


def test_folders_import_one_way():
    backwards = [
        (str(path), imported)
        for path in MODULES
        for imported in imports_of(path)
        if LAYERS.index(layer_of(imported)) > LAYERS.index(layer_of(path.with_suffix("").as_posix()))
    ]
    assert backwards == []


def test_no_modules_import_each_other():
    graph = {path.with_suffix("").as_posix(): set(imports_of(path)) for path in MODULES}
    assert len(list(TopologicalSorter(graph).static_order())) >= len(MODULES)


def test_every_folder_is_small_says_its_job_and_is_installed():
    sizes = Counter(path.parent for path in MODULES if not path.name.startswith("__"))
    assert max(sizes.values()) <= MOST_MODULES
    assert all(ast.get_docstring(ast.parse((ROOT / folder / "__init__.py").read_text())) for folder in sizes)
    packages = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert set(packages) == {".".join(["lastround", *folder.parts]) for folder in sizes}
    page = (ROOT / "docs/maintainers/code.md").read_text()
    assert all(f"`{folder.as_posix()}/`" in page for folder in sizes)


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("from lastround.ui.cli import main; main(['--help'])", "numpy pandas numba pydantic altair"),
        (
            "from lastround.sim import run; run(agents=50, years=1)",
            "jax mesa altair distributed SALib",
        ),
    ],
)
def test_heavy_libraries_wait_until_they_are_used(code, unwanted):
    check = f"{code}; import sys; assert not set(sys.modules) & {set(unwanted.split())}"
    subprocess.run([sys.executable, "-c", check], check=True, capture_output=True)


@pytest.mark.parametrize(
    "settings",
    [
        {"set": {"extras": "crime,work,qalys,example-conditions"}},
        {"region": "south-africa"},
        {"region": "western-cape-2027"},
    ],
)
def test_every_shipped_parameter_has_a_unit_and_a_source(settings):
    rows = parameter_rows(read_inputs(checked_settings(**settings)), with_stand_in=True)
    assert len(rows) > 100
    assert [each["key"] for each in rows if not each["unit"] or "user" in each["source"]] == []


def nudged(value):
    if isinstance(value, dict):
        return {key: nudged(each) for key, each in value.items()}
    if isinstance(value, list):
        return [nudged(value[0]), *value[1:]]
    return value * 0.9 if value else 0.1


def test_every_parameter_changes_the_results():
    levers = [
        "midnight",
        "midnight-harm-elasticity",
        "excise-by-beverage",
        "discount-limit",
        "mup-10",
        "fewer-outlets",
        "shorter-offsite-hours",
        "advertising-ban",
        "brief-intervention",
    ]
    special = {
        "alignment.drinkers_percent": {"male": 60, "female": 25},  # The margins set its level.
        "basket.percent": {"beer": 52, "cider": 8, "wine": 18, "spirits": 18, "rtd": 4},
        "basket.relative_price": {"beer": 1, "cider": 1, "wine": 1, "spirits": 1, "rtd": 1},
        "brief_intervention.fade_years": 3,
        "conditions.breast_cancer.lag_percent": [50, 100],
        "conditions.liver_cirrhosis.risk.power": 1,
        "discount_limit.discounts": [[50, 20]],
        "price.matrix": "uk-own-price-only",
        "prices_paid.mean": 10,
        "prices_paid.reference_floor": 9.9,
        "weighting.method": "linear",
    }

    def totals(key, value):
        switches = (
            {"assumptions.tb_cases": "published"}
            if ".published." in key
            else {"extras": "qalys"}
            if "qalys" in key
            else {}
        )
        changed = {} if value is None else {key: value}
        study, setup = study_and_setup(
            scenarios=levers, method="expected", agents=400, years=2, set=switches | changed
        )
        return do_part(study, setup, 0, 0, 1, 1).policy

    tested_elsewhere = ("tables.", "covariances.", "money.inflation", "worth.", "closing_time.weekend_weight")
    usual, unused = totals("", None), []
    for each in parameter_rows(read_inputs(checked_settings()), with_stand_in=False):
        key = each["key"]
        # The years only label the others.
        if not key.startswith((*tested_elsewhere, "first_year", "price_year")):
            before = totals(key, None) if ".published." in key or "qalys" in key else usual
            unused += [key] * np.array_equal(totals(key, special.get(key) or nudged(each["value"])), before)
    assert unused == []
