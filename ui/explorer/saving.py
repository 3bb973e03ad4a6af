"""The saved explorer: the page with a grid of policies worked out beforehand."""

import base64
import gzip
import json
import os
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ...scenarios.errors import InputError
from ...scenarios.files.publishing import staged
from . import marks, panels
from .levers import Levers
from .page import SIGNATURE, page
from .province import Province
from .story import story

_POLICIES_AT_ONCE = 18
"""More would share the work of each draw, but take more memory."""
_TIME_OF_STORIES = 0.15
"""Roughly, as a share of the progress bar."""


def save(
    province: Province, grid: Sequence[Levers], path: Path, progress: Callable[[int, int], None]
) -> None:
    def report(share: float) -> None:
        progress(round(1000 * share), 1000)

    packed, cast = {}, set()
    for first in range(0, len(grid), _POLICIES_AT_ONCE):
        batch = grid[first : first + _POLICIES_AT_ONCE]

        def report_batch(done: int, total: int, first: int = first, size: int = len(batch)) -> None:
            report((1 - _TIME_OF_STORIES) * (first + size * done / total) / len(grid))

        for levers, doubt in zip(batch, province.doubts(batch, report_batch), strict=True):
            outlook = province.outlook(levers)
            told = marks.with_stories(marks.on_show(outlook))
            packed[f"policy/{levers.key}"] = _packed(_as_json(panels.policy(outlook) | {"told": told}))
            packed[f"doubt/{levers.key}"] = _packed(_as_json(panels.doubt(outlook, doubt)))
            cast.update(told)

    # Everybody is told under every policy. One person's stories are much alike, so they pack well together.
    stories: dict[int, list[str]] = defaultdict(list)
    for done, levers in enumerate(grid, 1):
        for person, lives in province.lives(levers, sorted(cast)).items():
            stories[person].append(_as_json(story(lives, province.years)))
        report(1 - _TIME_OF_STORIES * (1 - done / len(grid)))
    packed |= {f"stories/{person}": _packed(f"[{','.join(own)}]") for person, own in stories.items()}
    with staged(path.parent) as scratch:
        (scratch / path.name).write_text(page(province, grid, packed), encoding="utf-8")


def check_room(path: Path) -> None:
    """For before the wait, so that it is not in vain."""
    if path.suffix.lower() not in (".html", ".htm") or os.path.isdir(path):
        raise InputError(
            f"--save: {path} is not the name of a web page. Give a file's name, such as class.html."
        )
    with staged(path.parent) as scratch:
        (scratch / path.name).touch()
        (scratch / path.name).unlink()
        if path.exists() and SIGNATURE.encode() not in path.read_bytes():
            raise InputError(
                f"--save: {path} is not a saved explorer, so it is left alone. Choose another name."
            )


def _as_json(shown: Any) -> str:
    return json.dumps(shown, allow_nan=False, separators=(",", ":"))


def _packed(text: str) -> str:
    return base64.b64encode(gzip.compress(text.encode(), mtime=0)).decode()
