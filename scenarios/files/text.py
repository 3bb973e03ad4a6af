"""Text and TOML files, however they were saved."""

import codecs
import pickle
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, BinaryIO

from ..errors import InputError
from .typed_values import quoted

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DOS_END_OF_FILE = "\x1a"
_NOT_WINDOWS_1252 = re.compile(rb"(?:[\xc2\xc3]|\xe2\x80)[\x80-\xbf]|[\xa1-\xff]{4}")
"""Windows-1252 decodes almost any bytes. These betray part UTF-8, or a code page for another script."""

_TOML_HINTS = (
    (r"^\{\\rtf", "This is rich text. Save the file as plain text."),
    ("[\u2018\u2019\u201c\u201d\u201e]", 'Replace the curly quotes with straight ones: ".'),
    ("[\u00a0\u2009\u202f\u200b]", "Retype the spaces on this line: one of them is a special character."),
    (r"=\s*[\u2212\u2013]", "Type the minus sign as a plain hyphen: -."),
    (r"=\s*(?i:zar|r)\s*[0-9]", 'Leave out the R, as in 10.50, or use quotes, as in "R10,50".'),
    (r"=\s*[+-]?[0-9]+(,[0-9]+)+", "Write decimals with a point, as in 10.50, and thousands with no commas."),
    (r"=\s*[+-]?[0-9]+( [0-9]{3})+", "Write the number without spaces."),
    (r"=\s*[+-]?[0-9.]+\s*%", "Write a share in place of a percentage: 0.3 for 30%."),
    (r"(?i)=\s*(midnight|noon|[0-9.]+\s*([:h]|[ap]\.?m))", 'Put the time in quotes, as in "00:00".'),
    (r"=\s*[+-]?(\.[0-9]|0[0-9]|[0-9]+\.(\s|$))", "Write the number as in 0.5 or 5, with no extra zeros."),
    (r"=\s*(True|False|TRUE|FALSE|(?i:yes|no))\s*(#|$)", "Write true or false, in lower case."),
    (r'=\s*"[^"]*\\', "Write a path with / in place of \\, or put it in single quotes."),
    (r"=\s*[^\W\d]", "Put text in double quotes."),
)


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    """Open a user's file for reading, or say why it cannot be opened."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Name a file inside it.")
        file = path.open("rb")
    except FileNotFoundError as error:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from error
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the name and access.") from error
    with file:
        yield file


def read_text(path: Path) -> str:
    """The text of a UTF-8, UTF-16, UTF-32 or Windows-1252 file, with every line ending as a newline."""
    with opened(path) as file:
        return _decode(file.read(), path)


def read_toml(path: Path, limit_bytes: int = 1_000_000) -> dict[str, Any]:
    """The tables of a TOML file. A syntax error is reported with its line and the likely fix."""
    with opened(path) as file:
        data = file.read(limit_bytes + 1)
    if len(data) > limit_bytes:
        raise InputError(
            f"{path}: over the limit of {limit_bytes / 1e6:g} MB. Check that it is the right file."
        )
    text = _decode(data, path)
    try:
        return pickle.loads(_parsed(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain_toml(path, text, str(error))) from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{path}: a value is too long or too deeply nested. Simplify it.") from error


@lru_cache(maxsize=16)
def _parsed(text: str) -> bytes:
    """A brief reads its region a dozen times. Pickled, each reader gets a copy of its own."""
    return pickle.dumps(tomllib.loads(text))


def _decode(data: bytes, path: Path) -> str:
    for encoding in _likely_encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text and not (encoding == "cp1252" and _NOT_WINDOWS_1252.search(data)):
            return text.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE).replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f"{path}: not text in one of UTF-8, UTF-16 and Windows-1252. Save it as UTF-8 text.")


def _likely_encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return (encoding,)
    # In UTF-16, every other byte of Latin text is zero.
    start = data[:4096]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        return ("utf-16-be" if even > odd else "utf-16-le",)
    return ("utf-8", "cp1252")


def _explain_toml(path: Path, text: str, message: str) -> str:
    lines = text.rstrip("\n").split("\n")
    position = re.search(r"\(at line (\d+), column \d+\)$", message)
    number = min(int(position[1]), len(lines)) if position else len(lines)
    line = lines[number - 1]
    if re.search("twice|overwrite|redefine|Duplicate", message):
        fix = "This is set twice. Keep one."
    else:
        hints = (hint for pattern, hint in _TOML_HINTS if re.search(pattern, line))
        fix = next(hints, f"{message.rpartition(' (at ')[0]}. Write each line as key = value or [table].")
    return f"{path}, line {number}: {quoted(line)} is not valid TOML. {fix}"
