"""A running `udm serve` and its API."""

import json
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from typing import Any
from urllib.parse import urlsplit

from figures import require
from program import Argument, Udm

TIMEOUT_S = 60


@dataclass(frozen=True)
class Daemon:
    pid: int
    address: str

    def fetch(self, path: str, method: str = "GET", fields: object = None) -> bytes:
        with closing(HTTPConnection(self.address, timeout=TIMEOUT_S)) as connection:
            if fields is None:
                connection.request(method, path)
            else:
                connection.request(method, path, json.dumps(fields), {"Content-Type": "application/json"})
            response = connection.getresponse()
            body = response.read()
        require(response.status < 300, f"{method} {path} gave {response.status}: {body[:300]!r}")
        return body

    def api(self, route: str, method: str = "GET", fields: object = None) -> Any:
        return json.loads(self.fetch(f"/api/v1{route}", method, fields))

    def wait_for(self, what: str, has_come: Callable[[Any], object]) -> None:
        """Until the bench's status satisfies `has_come`."""
        deadline = time.monotonic() + TIMEOUT_S
        while not has_come(self.api("/bench")):
            require(time.monotonic() < deadline, f"gave up waiting for {what}")
            time.sleep(0.1)


@contextmanager
def serving(udm: Udm, port: str | None = None, *options: Argument) -> Iterator[Daemon]:
    """On loopback, and never searching the machine's own serial ports."""
    device = ["--port", port] if port else ["--no-device"]
    with udm.running("serve", "--listen", "127.0.0.1:0", *device, *options) as (pid, started):
        yield Daemon(pid, urlsplit(started["url"]).netloc)
