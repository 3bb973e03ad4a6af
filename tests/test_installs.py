"""An install that is damaged, read-only or missing a library says so, or goes on."""

import ast
import os
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions

import pytest
from support import ROOT

from lastround.scenarios import InputError
from lastround.scenarios.extras import import_extra

PROGRAM = """
import numpy as np
from lastround.agents.compiled.compiling import compiled

@compiled
def third(values):
    return values[2]

print(third(np.arange(5)[:2]), len(third.stats.cache_hits))
"""


@pytest.fixture
def compile_and_run(tmp_path):
    """Prints a number that is read past the end of an array, and whether the compiled code came from the cache."""
    (tmp_path / "program.py").write_text(PROGRAM)

    def call(**variables):
        plain = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
        return subprocess.run(
            [sys.executable, tmp_path / "program.py"], env=plain | variables, capture_output=True, text=True
        )

    return call


def test_a_damaged_cache_is_compiled_again_and_mended(compile_and_run, tmp_path):
    assert compile_and_run().stdout == "2 0\n"
    for pattern, length in (("*.nbi", 0), ("*.nbc", 100)):
        (path,) = tmp_path.rglob(pattern)
        path.write_bytes(path.read_bytes()[:length])
        assert compile_and_run().stdout == "2 0\n"
    assert compile_and_run().stdout == "2 1\n"
    assert "IndexError" in compile_and_run(NUMBA_BOUNDSCHECK="1").stderr


def test_a_zeroed_block_in_the_cache_is_compiled_again(compile_and_run, tmp_path):
    compile_and_run()
    (path,) = tmp_path.rglob("*.nbc")
    saved = path.read_bytes()
    # Within the machine code, which unpickles as well as ever.
    at = 300
    path.write_bytes(saved[:at] + bytes(512) + saved[at + 512 :])
    assert [compile_and_run().stdout for _ in range(2)] == ["2 0\n", "2 1\n"]


def test_with_nowhere_to_keep_a_cache_the_code_still_runs(compile_and_run, tmp_path):
    (tmp_path / "__pycache__").write_text("a file where the folder would be")
    outcome = compile_and_run(HOME=os.devnull, XDG_CACHE_HOME=os.devnull)
    assert outcome.stdout == "2 0\n"
    assert "NUMBA_CACHE_DIR" in outcome.stderr


@pytest.mark.parametrize(
    "code", ["import a_library_that_is_absent", "from os import a_name_that_has_gone", "1 / 0"]
)
def test_a_broken_extra_is_not_called_missing(tmp_path, monkeypatch, code):
    (tmp_path / "broken_extra.py").write_text(code)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(InputError, match=r"broken_extra is installed but does not load .*constraints\.txt"):
        import_extra("broken_extra", "bayes")


def test_every_library_that_is_imported_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [
        each for name, listed in project["optional-dependencies"].items() if name != "dev" for each in listed
    ]
    declared = {re.split(r"[^\w-]", each)[0].lower() for each in [*project["dependencies"], *extras]}
    imported = set()
    for folder in ("scenarios", "agents", "calibration", "sim", "ui"):
        for node in (
            node for path in (ROOT / folder).rglob("*.py") for node in ast.walk(ast.parse(path.read_text()))
        ):
            if isinstance(node, ast.Import):
                imported |= {each.name.partition(".")[0] for each in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    providers = packages_distributions()
    needed = {providers[name][0].lower().replace("_", "-") for name in imported - sys.stdlib_module_names}
    assert "numba" in needed
    assert needed <= declared
