"""Which files of a result folder are a run's own, and changing those without touching any other.

The record lists a run's files with a digest of each. So a file of the user's is never replaced, and a folder
that holds parts of two runs is noticed.
"""

import hashlib
import json
import re
import shutil
from collections.abc import Callable, Iterable
from datetime import date
from itertools import chain, count
from pathlib import Path
from typing import Any

from ...scenarios.errors import InputError
from ...scenarios.files.publishing import files_in, is_inside, staged
from ...scenarios.files.text import read_text
from ...scenarios.notices import notify
from ...scenarios.schema import check_format_version

RECORD = "run.json"
PEOPLE = "people.parquet"
REPORT = "report.html"
PDF, WORKBOOK = "brief.pdf", "results.xlsx"
CHARTS = "charts"
_LONGEST_TAG = 40
_TEXT_SUFFIXES = (".csv", ".html", ".svg")
_OWN_TITLE = re.compile(rb": Lastround( report)?</title>")

Write = Callable[[Path], object]
"""Writes files into a scratch folder."""


def read_record(folder: Path) -> dict[str, Any]:
    path = folder / RECORD
    if not path.is_file():
        raise InputError(f"{folder}: there is no {RECORD} here. Name a folder that 'lastround run' wrote.")
    try:
        record = json.loads(read_text(path))
        check_format_version(record["format_version"], str(path))
        kinds = {"files": list, "rows": dict, "settings": dict} | (
            {"digests": dict} if "digests" in record else {}
        )
        record |= {key: kind(record[key]) for key, kind in kinds.items()}
    except InputError:
        raise
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{path}: the file is damaged ({error}). Run the scenarios again, into a new folder."
        ) from None
    return record


def has_changed(folder: Path, name: str, record: dict[str, Any]) -> bool:
    """Whether a file is there and is not as its run wrote it. Version 1.0 kept no digests to tell by."""
    written = record.get("digests", {}).get(name)
    return written is not None and (folder / name).is_file() and _digest(folder / name) != written


def check_room(folder: Path, names: Iterable[str]) -> None:
    """Refuse to write these files if that would replace one which no run recorded as its own."""
    record = _earlier_record(folder)
    own = {*_own_files(folder, record), *([RECORD] if record else [])}
    if taken := [name for name in names if name not in own and (folder / name).is_file()]:
        raise InputError(
            f"{', '.join(str(folder / name) for name in taken)}: no readable run lists this as its own, so it "
            "is not replaced. Move it, or choose another folder."
        )


def replace_run(folder: Path, record: dict[str, Any], write: Write) -> None:
    """Put a run's files in place of the earlier run's, all of them or none."""
    _publish(
        folder, record | {"files": [], "digests": {}}, write, _own_files(folder, _earlier_record(folder))
    )


def add_to_run(folder: Path, write: Write) -> None:
    """Add files, such as a report, to those of the run that is in a folder."""
    _publish(folder, read_record(folder), write, [])


def _publish(folder: Path, record: dict[str, Any], write: Write, outdated: list[str]) -> None:
    earlier = _earlier_record(folder)
    with staged(folder, last=RECORD, remove=outdated) as scratch:
        write(scratch)
        names = files_in(scratch)
        check_room(folder, [*names, RECORD])
        digests = record.get("digests", {}) | {name: _digest(scratch / name) for name in names}
        listing = {"files": sorted({*record["files"], *names}), "digests": dict(sorted(digests.items()))}
        text = json.dumps(record | listing, indent=1, ensure_ascii=False)
        (scratch / RECORD).write_text(text + "\n", encoding="utf-8")
        # A run without a brief would otherwise take the last one away, and leave nothing in its place.
        brief = [
            name
            for name in (PDF, WORKBOOK)
            if name in outdated and name not in names and (folder / name).is_file()
        ]
        said = _keep_brief(folder, brief, earlier, scratch) if brief else []
        for name in sorted({*outdated, *names} - {*brief}):
            if has_changed(folder, name, earlier):
                said.append(_keep_edited(folder, name, scratch))
    for sentence in said:
        notify(sentence)


def replace_own_files(folder: Path, listing: str, write: Write, unlisted: Iterable[str] = ()) -> None:
    """For a command that has no run.json. The hidden file `listing` has the digests of what it last wrote.

    `unlisted` are its files from before it kept digests. Those may have been edited, so any that differ are kept.
    """
    try:
        earlier = {"digests": dict(json.loads((folder / listing).read_text(encoding="utf-8")))}
    except (OSError, ValueError, TypeError):
        earlier = None
    with staged(folder, last=listing) as scratch:
        write(scratch)
        digests = {name: _digest(scratch / name) for name in files_in(scratch)}
        earlier = earlier or {"digests": {name: digests[name] for name in unlisted}}
        (scratch / listing).write_text(json.dumps(earlier["digests"] | digests, indent=1), encoding="utf-8")
        said = [_keep_edited(folder, name, scratch) for name in digests if has_changed(folder, name, earlier)]
    for sentence in said:
        notify(sentence)


def _keep_edited(folder: Path, name: str, scratch: Path) -> str:
    (copy,) = _keep(folder, [name], (f"edited-{number}" for number in count(1)), scratch)
    return f"{folder / name} may have been edited since it was written, so it is kept as {copy}."


def _keep_brief(folder: Path, names: list[str], record: dict[str, Any], scratch: Path) -> list[str]:
    policies = " ".join(str(policy.get("name")) for policy in record.get("policies", []))
    day = date.fromtimestamp((folder / names[0]).stat().st_mtime)
    tag = "-".join([*re.findall(r"[^\W_]+", policies[:_LONGEST_TAG].lower()), str(day)])
    copies = _keep(folder, names, chain([tag], (f"{tag}-{number}" for number in count(2))), scratch)
    return [f"This run has no brief, so that of the earlier run is kept as {' and '.join(map(str, copies))}."]


def _keep(folder: Path, names: list[str], tags: Iterable[str], scratch: Path) -> list[Path]:
    """Stage copies of files, under the first tag that is free for them all."""
    options = ([Path(name).with_stem(f"{Path(name).stem}-{tag}") for name in names] for tag in tags)
    free = next(option for option in options if not any((folder / each).exists() for each in option))
    for name, copy in zip(names, free, strict=True):
        (scratch / copy).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(folder / name, scratch / copy)
    return [folder / each for each in free]


def _earlier_record(folder: Path) -> dict[str, Any]:
    try:
        return read_record(folder)
    except InputError:
        return {}


def _own_files(folder: Path, record: dict[str, Any]) -> list[str]:
    """An edited record cannot have other files removed: a name needs a digest, or to be one of a run's."""
    names = [name for name in record.get("files", []) if isinstance(name, str) and is_inside(name)]
    known = {
        *record.get("digests", {}),
        PEOPLE,
        REPORT,
        *(f"{table}.csv" for table in record.get("rows", {})),
    }
    own = [name for name in names if name in known or name.startswith(f"{CHARTS}/chart-")]
    # Version 1.0 did not list a report that was rebuilt afterwards.
    if record and REPORT not in own and is_own_page(folder / REPORT):
        own.append(REPORT)
    return own


def is_own_page(path: Path) -> bool:
    """Whether a file is a page that Lastround wrote, going by its title."""
    try:
        with path.open("rb") as page:
            return _OWN_TITLE.search(page.read(2000)) is not None
    except OSError:
        return False


def _digest(path: Path) -> str:
    """SHA-256. Text is taken without carriage returns, which Git and mail programs add on Windows."""
    digest = hashlib.sha256()
    is_text = path.suffix in _TEXT_SUFFIXES
    try:
        with path.open("rb") as file:
            while part := file.read(1 << 20):
                digest.update(part.replace(b"\r", b"") if is_text else part)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). If it is open in another program, close it."
        ) from error
    return digest.hexdigest()
