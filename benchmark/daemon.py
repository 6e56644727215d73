"""A running `udm serve` and its API."""

import json
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from uuid import uuid4

from figures import require
from program import Argument, Udm

TIMEOUT_S = 60


@dataclass(frozen=True)
class Daemon:
    pid: int
    address: str

    def send(self, method: str, path: str, body: bytes | None = None, media_type: str = "") -> bytes:
        with closing(HTTPConnection(self.address, timeout=TIMEOUT_S)) as connection:
            connection.request(method, path, body, {"Content-Type": media_type} if media_type else {})
            response = connection.getresponse()
            answer = response.read()
        require(response.status < 300, f"{method} {path} gave {response.status}: {answer[:300]!r}")
        return answer

    def fetch(self, path: str, method: str = "GET", fields: object = None) -> bytes:
        if fields is None:
            return self.send(method, path)
        return self.send(method, path, json.dumps(fields).encode(), "application/json")

    def upload(self, file: Path) -> Any:
        boundary = uuid4().hex
        head = f'--{boundary}\r\nContent-Disposition: form-data; name="file"; filename="{file.name}"\r\n\r\n'
        body = b"".join([head.encode(), file.read_bytes(), f"\r\n--{boundary}--\r\n".encode()])
        return json.loads(self.send("POST", "/api/v1/recordings", body, f"multipart/form-data; boundary={boundary}"))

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
