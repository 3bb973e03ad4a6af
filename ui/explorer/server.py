"""The live explorer: the page on loopback, and the model run for whatever it asks."""

import json
import select
import sys
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from ...scenarios.errors import InputError
from . import panels
from .levers import Levers
from .page import page
from .province import Province
from .story import story

HOST = "127.0.0.1"


class Explorer(ThreadingHTTPServer):
    # On Windows this option would let two explorers have the same port.
    allow_reuse_address = sys.platform != "win32"

    def __init__(self, province: Province, port: int) -> None:
        self.province = province
        try:
            super().__init__((HOST, port), _Request)
        except OSError:
            raise InputError(
                f"--port: {port} is in use or not allowed. Stop any explorer that is still open, or choose another."
            ) from None

    @property
    def url(self) -> str:
        return f"http://{HOST}:{self.server_port}"


class _Request(BaseHTTPRequestHandler):
    def do_GET(self) -> None:
        assert isinstance(self.server, Explorer)
        province, path = self.server.province, self.path.partition("?")[0]
        with suppress(ConnectionError):
            # Another site's page can be made to reach this port, but not under one of these names.
            if self.headers.get("Host", "").partition(":")[0] not in (HOST, "localhost"):
                self.send_error(HTTPStatus.FORBIDDEN)
            elif path == "/":
                self._send(page(province), "text/html")
            elif (answer := self._answer(province, path)) is None:
                self.send_error(HTTPStatus.NOT_FOUND)
            else:
                self._send(json.dumps(answer, allow_nan=False), "application/json")

    def _answer(self, province: Province, path: str) -> Any:
        """To /policy/KEY, /doubt/KEY or /story/KEY/PERSON."""
        try:
            _, what, key, *rest = path.split("/")
            levers, people = Levers.of_key(key), [*map(int, rest)]
        except (LookupError, ValueError):
            return None
        outlook = province.outlook(levers)
        match what, people:
            case "policy", []:
                return panels.policy(outlook)
            case "doubt", []:
                return panels.doubt(outlook, *province.doubts([levers], self._stop_if_unwanted))
            case "story", [person] if 0 <= person < outlook.setup.agents:
                return story(province.lives(levers, [person])[person], province.years)
        return None

    def _stop_if_unwanted(self, _done: int, _total: int) -> None:
        """The page hangs up when a slider moves on. It sends nothing more, so anything to read is that."""
        assert isinstance(self.server, Explorer)
        is_closed = self.server.fileno() < 0
        if is_closed or select.select([self.connection], [], [], 0)[0]:
            raise ConnectionAbortedError

    def _send(self, text: str, kind: str) -> None:
        body = text.encode()
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", f"{kind}; charset=utf-8")
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Cache-Control", "no-store")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *args: Any) -> None:
        """A line for each move of a slider would bury the address."""
