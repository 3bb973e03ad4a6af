"""The one error that bad input raises, and the wording that its messages share."""

import difflib
import importlib
from collections.abc import Iterable
from types import ModuleType


class InputError(ValueError):
    """Input that cannot be used. The message is one line: the file, the field and the fix."""


def nearest(name: str, valid: Iterable[str]) -> str:
    """A sentence that offers the valid name closest to a misspelt one, or else lists them."""
    names = [str(each) for each in valid]
    lowered = {each.lower(): each for each in names}
    close = difflib.get_close_matches(name.lower(), lowered, n=1, cutoff=0.55)
    if close:
        return f"Did you mean '{lowered[close[0]]}'?"
    return f"Choose from: {', '.join(names)}." if names else "Remove it."


def import_extra(module: str, extra: str) -> ModuleType:
    """Import a module that only an optional extra installs."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"This needs the '{extra}' extra. In the Lastround folder, run: pip install '.[{extra}]'"
        ) from error
