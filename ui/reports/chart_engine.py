"""The process that turns chart specifications into pictures.

The engine holds a JavaScript runtime, which aborts its whole process when it cannot reserve memory, as under
`ulimit -v` on many clusters. So it runs as a child, and its failure costs nothing but the charts.
"""

import atexit
import base64
import json
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache
from typing import Any

_ONE_AT_A_TIME = threading.Lock()


class DrawingError(RuntimeError):
    pass


def draw(specification: dict[str, Any], kind: str) -> bytes:
    """A Vega-Lite chart as `svg` or `png`. Requests and answers are each one line of JSON."""
    with _ONE_AT_A_TIME:
        try:
            engine = _engine()
            assert engine.stdin and engine.stdout
            print(json.dumps([specification, kind]), file=engine.stdin, flush=True)
            answer = json.loads(engine.stdout.readline())
        except (OSError, ValueError):
            _stop()
            raise DrawingError(
                "the chart engine stopped, as it does under a limit on virtual memory"
            ) from None
        except KeyboardInterrupt:  # Its answer would be taken for the next chart's.
            _stop()
            raise
    if "error" in answer:
        raise DrawingError(answer["error"])
    return base64.b64decode(answer["picture"])


def warm_up() -> None:
    """The first chart takes a second longer than the others, which can pass while the caller does something else."""

    def draw_nothing() -> None:
        with suppress(DrawingError):
            draw({"mark": "text", "data": {"values": [{}]}, "encoding": {"text": {"value": "0"}}}, "svg")

    threading.Thread(target=draw_nothing, daemon=True).start()


@cache
def _engine() -> "subprocess.Popen[str]":
    # -P keeps the files beside this one, and the user's own, from shadowing Python's.
    return subprocess.Popen(
        [sys.executable, "-P", __file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        encoding="ascii",
    )


@atexit.register
def _stop() -> None:
    if _engine.cache_info().currsize:
        with suppress(OSError), _engine() as engine:
            engine.kill()
        _engine.cache_clear()


def _serve() -> None:
    with suppress(ImportError):  # Windows has no core files.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    for line in sys.stdin:
        try:
            answer = {"picture": base64.b64encode(_picture(*json.loads(line))).decode()}
        except Exception as error:
            answer = {"error": str(error).partition("\n")[0]}
        print(json.dumps(answer), flush=True)


def _picture(specification: dict[str, Any], kind: str) -> bytes:
    import vl_convert

    if kind == "png":
        return vl_convert.vegalite_to_png(specification, scale=2, allowed_base_urls=[])
    return vl_convert.vegalite_to_svg(specification, allowed_base_urls=[]).encode()


if __name__ == "__main__":
    _serve()
