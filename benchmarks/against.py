"""This version beside an earlier commit, taking turns in one run, so that a busy spell slows them alike.

python benchmarks/against.py COMMIT [brief] [compiling] [province] [rule] [agreement]
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
TIMED_RUN = """
import gc, json, sys, time
import numpy as np
from lastround.agents import Drinker
from lastround.sim import run

class OnArrays(Drinker):
    @staticmethod
    def respond_all(people, usual, proposed):
        return np.where(people.drinker_group == "heavy", (usual + proposed) / 2, proposed)

gc.set_threshold(200_000, 20, 100)
settings = json.loads(sys.argv[1])
settings["drinker"] = OnArrays if settings.pop("rule", False) else None
run(**settings | {"agents": 1000, "draws": 0})
began = time.perf_counter()
deaths = run(**settings).comparison[["deaths_averted", "deaths_averted_low", "deaths_averted_high"]]
print(json.dumps([time.perf_counter() - began, deaths.to_numpy().tolist()]))
"""


def python(version, *arguments, **environment):
    environment = os.environ | {"PYTHONPATH": version, "PYTHONDONTWRITEBYTECODE": ""} | environment
    return subprocess.check_output([sys.executable, *arguments], env=environment, stderr=subprocess.DEVNULL)


def command(version, *arguments, **environment):
    began = time.perf_counter()
    python(version, "-m", "lastround.ui", *arguments, "--out", tempfile.mkdtemp(dir="."), **environment)
    return time.perf_counter() - began


def timed_run(version, **settings):
    return json.loads(python(version, "-c", TIMED_RUN, json.dumps(settings)))


def compare(name, seconds, versions, turns=2):
    theirs, ours = np.min([[seconds(each) for each in versions] for _ in range(turns)], axis=0)
    print(f"| {name} | {ours:.1f} | {theirs:.1f} | {theirs / ours:.2f} |", flush=True)


def brief(versions):
    compare("The default brief", lambda each: command(each, "brief"), versions)


def compiling(versions):
    def seconds(version):
        tiny, cache = ("brief", "--draws", "2", "--years", "2"), tempfile.mkdtemp(dir=".")
        cold, warm = (command(version, *tiny, NUMBA_CACHE_DIR=cache) for _ in range(2))
        return cold - warm

    compare("Compiling for the brief", seconds, versions, turns=1)


def province(versions):
    settings = {"scenarios": ["midnight", "1am", "mup-15", "treasury-duties"], "region": "western-cape-2027"}
    compare(
        "The 2027 province, sampled, four policies", lambda each: timed_run(each, **settings)[0], versions
    )


def rule(versions):
    for region in ("western-cape", "western-cape-2027"):
        settings = {"scenarios": "mup-15", "region": region, "rule": True, "agents": 2_000_000}
        compare(
            f"A rule on arrays, {region}", lambda each, own=settings: timed_run(each, **own)[0], versions, 1
        )


def agreement(versions):
    """The 2018 edition is the same model in every version."""
    settings = {"scenarios": ["midnight", "mup-10"], "method": "expected", "agents": 5000, "draws": 256}
    theirs, ours = (np.array(timed_run(each, **settings)[1]) for each in versions)
    print(f"Means and ends of ranges differ by at most {abs(ours / theirs - 1).max():.3%}.")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (brief, compiling, province, rule, agreement)}
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("theirs/lastround").mkdir(parents=True)
        files = subprocess.check_output(["git", "-C", ROOT, "archive", sys.argv[1]])
        subprocess.run(["tar", "-x", "-C", "theirs/lastround"], input=files, check=True)
        versions = [str(Path("theirs").resolve()), ""]
        for each in versions:
            command(each, "brief", "--draws", "2", "--years", "2")
        print(f"| | Seconds | At {sys.argv[1]} | Times as fast |\n| --- | --: | --: | --: |")
        for name in sys.argv[2:] or parts:
            parts[name](versions)
